namespace Testbed.Results;

/// <summary>
/// One learner's results, as means over the last two thirds of the run. Rates are in bit/s/Hz and null where nothing was measured.
/// An interval is [low, high] at 95%, and null where the frames are too few.
/// </summary>
public sealed record TrialSummary
{
    /// <summary>The learner.</summary>
    public string? Algorithm { get; init; }

    /// <summary>The frames that it learned from.</summary>
    public int FramesUsed { get; init; }

    /// <summary>Its frames that were damaged.</summary>
    public int FramesDropped { get; init; }

    /// <summary>The rate of the covariances that its frames carried, on the channel that the run is scored on.</summary>
    public double? Rate { get; init; }

    /// <summary>The same for uniform power, on those frames.</summary>
    public double? UniformRate { get; init; }

    /// <summary>The same for the best covariances.</summary>
    public double? Capacity { get; init; }

    /// <summary>0 at uniform power and 1 at capacity; null where there is nothing to gain.</summary>
    public double? GainShare { get; init; }

    /// <summary>What a decoder could have got from its frames' received samples.</summary>
    public double? AchievedRate { get; init; }

    /// <summary>The interval of <see cref="AchievedRate"/>.</summary>
    public IReadOnlyList<double>? AchievedRateInterval { get; init; }

    /// <summary>Its achieved rate less that of the uniform trial; null without one.</summary>
    public double? Gain { get; init; }

    /// <summary>The interval of <see cref="Gain"/>, from paired frames.</summary>
    public IReadOnlyList<double>? GainInterval { get; init; }

    /// <summary>With a coded payload, the correct information bits for each data subcarrier and symbol of its decoded frames.</summary>
    public double? Goodput { get; init; }

    /// <summary>The interval of <see cref="Goodput"/>.</summary>
    public IReadOnlyList<double>? GoodputInterval { get; init; }

    /// <summary>Those bits for each second of its own air time, after every overhead and loss.</summary>
    public double? ThroughputBps { get; init; }

    /// <summary>Its blocks and streams, over the whole run.</summary>
    public PayloadSummary? Payload { get; init; }
}
