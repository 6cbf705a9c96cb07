using System.Text.Json.Serialization;
using Testbed.Mimo;

namespace Testbed.Results;

/// <summary>summary.json: the results of a run or replay. Rates are in bit/s/Hz, and null where nothing was measured.</summary>
public sealed record RunSummary : RunDescription
{
    /// <summary>A summary with nothing in it.</summary>
    public RunSummary()
    {
    }

    internal RunSummary(RunDescription description)
        : base(description)
    {
    }

    /// <summary>One of <see cref="Outcomes"/>.</summary>
    public string? Status { get; init; }

    /// <summary>Why the run failed; null otherwise.</summary>
    public string? Error { get; init; }

    /// <summary>What a decoder could have got from the main learner's received samples, over the last two thirds of the run.</summary>
    public double? AchievedRate { get; init; }

    /// <summary>The 95% interval of <see cref="AchievedRate"/>, as [low, high].</summary>
    public IReadOnlyList<double>? AchievedRateInterval { get; init; }

    /// <summary>The main learner, and then those that it is compared with. The summary's other figures are the main learner's.</summary>
    public IReadOnlyList<TrialSummary> Trials { get => field ?? []; init; }

    /// <summary>The sum rate of the final covariances, or the mean over time where <see cref="ChannelVaries"/>.</summary>
    public double? Rate { get; init; }

    /// <summary>The same for uniform power.</summary>
    public double? UniformRate { get; init; }

    /// <summary>The same for the best covariances.</summary>
    public double? Capacity { get; init; }

    /// <summary>Capacity less the rate of uniform power.</summary>
    public double? AvailableGain { get; init; }

    /// <summary>0 at uniform power and 1 at capacity; null where there is nothing to gain.</summary>
    public double? GainShare { get; init; }

    /// <summary>The rate over that of uniform power.</summary>
    public double? NormalizedThroughput { get; init; }

    /// <summary>The most that one user could gain alone, on a channel that does not vary.</summary>
    public double? NashGap { get; init; }

    /// <summary>The certified bound on capacity less rate, on a channel that does not vary.</summary>
    public double? DualityGap { get; init; }

    /// <summary>log det W − log det N₀ from received samples alone, over the last frames.</summary>
    public double? MeasuredRate { get; init; }

    /// <summary>With a coded payload, the correct information bits for each data subcarrier and symbol, over the last frames.</summary>
    public double? Goodput { get; init; }

    /// <summary>The 95% interval of <see cref="Goodput"/>, as its low and high ends.</summary>
    public IReadOnlyList<double>? GoodputInterval { get; init; }

    /// <summary>The correct information bits of those frames for each second of air time, after every overhead and loss.</summary>
    public double? ThroughputBps { get; init; }

    /// <summary>The blocks and streams of a coded payload.</summary>
    public PayloadSummary? Payload { get; init; }

    /// <summary>With a coded payload, what became of each payload_file.</summary>
    public IReadOnlyList<FileSummary>? Files { get; init; }

    /// <summary>How many of the <see cref="Files"/> did not arrive whole.</summary>
    public int? FilesIncomplete => Files?.Count(file => !file.Complete);

    /// <summary>Whether the channel changed during the run.</summary>
    public bool? ChannelVaries { get; init; }

    /// <summary>The paper's Theorem 1, for mxl on a channel that does not vary.</summary>
    public Guarantee? Guarantee { get; init; }

    /// <summary>Each user's results.</summary>
    public IReadOnlyList<UserSummary> Users { get => field ?? []; init; }

    /// <summary>The frames of all trials.</summary>
    public FrameCounts Frames { get => field ?? new(0, 0, 0); init; }

    /// <summary>Used frames whose achieved rate was not measured, for lack of time or of their sent symbols.</summary>
    public int FramesWithoutAchievedRate { get; init; }

    /// <summary>Samples at full scale.</summary>
    public ClippedCounts Clipped { get => field ?? new(0, 0); init; }

    /// <summary>How often each kind of event happened.</summary>
    public IReadOnlyDictionary<string, int> Events { get => field ?? new Dictionary<string, int>(); init; }

    /// <summary>How many groups of subcarriers were estimated apart.</summary>
    public int? Tones { get; init; }

    /// <summary>The calibration that was applied; null for none.</summary>
    public AppliedCalibration? Calibration { get; init; }

    /// <summary>Who estimated the channel for the learner: the "receiver", or with "tdd" each user.</summary>
    public string? Feedback { get; init; }

    /// <summary>How far ahead frames were queued at the end.</summary>
    [JsonPropertyName("lead_time")]
    public double? LeadSeconds { get; init; }

    /// <summary>How late a learner in another process was. Null for other learners, and in virtual time.</summary>
    public LearnerLateness? Lateness { get; init; }

    /// <summary>Null for a run that was not recorded.</summary>
    public RecordingSummary? Recording { get; init; }

    /// <summary>The first distinct warnings.</summary>
    public IReadOnlyList<string> Warnings { get => field ?? []; init; }

    /// <summary>Where the run's files were written.</summary>
    public string? Folder { get; init; }

    /// <summary>Only in a checkpoint, which stands in for signals.json too.</summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal Signals? Signals { get; init; }
}
