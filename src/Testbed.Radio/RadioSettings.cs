namespace Testbed.Radio;

/// <summary>How to set a radio up. A null setting leaves the device's own choice, which the read-back then shows.</summary>
public sealed record RadioSettings(double SampleRateHz)
{
    /// <summary>Null where the caller does not receive.</summary>
    public ChainSettings? Receive { get; init; }

    /// <summary>Null where the caller does not transmit.</summary>
    public ChainSettings? Transmit { get; init; }

    /// <summary>The frequency reference, such as "external"; null leaves the device's own.</summary>
    public string? ClockSource { get; init; }

    /// <summary>A source other than "internal" or "none" starts the clock on a pulse-per-second edge.</summary>
    public string? TimeSource { get; init; }

    /// <summary>Whether a clock or time source comes from outside the radio.</summary>
    internal static bool IsOutside(string? source) => source?.ToLowerInvariant() is not (null or "" or "internal" or "none");

    /// <summary>Whether a source is the cable over which one USRP N210 follows another.</summary>
    internal static bool IsMimoCable(string? source) => "mimo".Equals(source, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether two radios' clocks differ by whole seconds at most.</summary>
    internal bool SharesTimeWith(RadioSettings other) =>
        (IsOutside(TimeSource) && IsOutside(other.TimeSource)) || IsMimoCable(TimeSource) || IsMimoCable(other.TimeSource);
}

/// <summary>The settings of one direction, common to its channels.</summary>
public sealed record ChainSettings(IReadOnlyList<int> Channels, double FrequencyHz)
{
    /// <summary>A real radio that is given none transmits at its lowest gain, and warns.</summary>
    public double? GainDb { get; init; }

    /// <summary>The width of the analogue filter; null leaves the driver's.</summary>
    public double? BandwidthHz { get; init; }

    /// <summary>The antenna port; null leaves the driver's.</summary>
    public string? Port { get; init; }

    /// <summary>The experiment's key for the gain, for messages.</summary>
    internal string GainKey { get; init; } = "gain_db";
}
