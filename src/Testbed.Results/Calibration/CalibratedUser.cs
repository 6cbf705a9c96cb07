namespace Testbed.Results;

/// <summary>What a calibration measured of one user. A value is null where its step was not taken.</summary>
public sealed record CalibratedUser
{
    /// <summary>Its name in the experiment.</summary>
    public string? Name { get; init; }

    /// <summary>Its channels, in antenna order.</summary>
    public IReadOnlyList<CalibratedChannel> Channels { get => field ?? []; init; }

    /// <summary>Its carrier offset as the first receiver sees it.</summary>
    public double? CfoHz { get; init; }

    /// <summary>The standard deviation of that offset over the soundings.</summary>
    public double? CfoStabilityHz { get; init; }

    /// <summary>The delay of its strongest path, with the radios' own latency.</summary>
    public double? DelaySamples { get; init; }

    /// <summary>The scatter of the arrival times about their slope.</summary>
    public double? DelayStabilitySamples { get; init; }

    /// <summary>How much faster its sample clock runs than the first receiver's.</summary>
    public double? ClockOffsetPpm { get; init; }

    /// <summary>The mean over its links.</summary>
    public double? SnrDb { get; init; }

    /// <summary>"shared_time", "two_way" or "one_way".</summary>
    public string? DelayMethod { get; init; }

    /// <summary>True for "one_way", whose delay is not the path's.</summary>
    public bool? DelayIncludesClockOffset { get; init; }

    /// <summary>The compression of its peaks at each gain that was tried.</summary>
    public IReadOnlyList<GainSweepPoint>? GainSweep { get; init; }

    /// <summary>The compression of its peaks at the experiment's gain.</summary>
    public double? CompressionDb { get; init; }

    /// <summary>The gain at which the compression reaches 1 dB; null if the sweep did not pass it.</summary>
    public double? CompressionGainDb { get; init; }

    /// <summary>The highest gain tried at which the compression stays within 0.5 dB.</summary>
    public double? RecommendedGainDb { get; init; }

    /// <summary>The back-off that achieves that at the experiment's gain.</summary>
    public double? RecommendedPowerDbfs { get; init; }
}

/// <summary>One gain of a sweep.</summary>
/// <param name="GainDb">The transmit gain.</param>
/// <param name="CompressionDb">How much peaks 9 dB above the mean power are compressed.</param>
public sealed record GainSweepPoint(double GainDb, double? CompressionDb);
