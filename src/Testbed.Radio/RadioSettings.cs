namespace Testbed.Radio;

/// <summary>How to set a radio up. A null setting leaves the device's own choice, which the read-back then shows.</summary>
public sealed record RadioSettings(double SampleRateHz)
{
    /// <summary>Null where the caller does not receive.</summary>
    public ChainSettings? Receive { get; init; }

    /// <summary>Null where the caller does not transmit.</summary>
    public ChainSettings? Transmit { get; init; }

    public string? ClockSource { get; init; }

    /// <summary>A source other than "internal" or "none" starts the clock on a pulse-per-second edge.</summary>
    public string? TimeSource { get; init; }

    /// <summary>Whether a clock or time source comes from outside the radio.</summary>
    internal static bool IsOutside(string? source) => source?.ToLowerInvariant() is not (null or "" or "internal" or "none");
}

/// <summary>The settings of one direction, common to its channels.</summary>
public sealed record ChainSettings(IReadOnlyList<int> Channels, double FrequencyHz)
{
    public double? GainDb { get; init; }

    public double? BandwidthHz { get; init; }

    public string? Port { get; init; }
}
