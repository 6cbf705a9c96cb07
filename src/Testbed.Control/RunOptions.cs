using Serilog;
using Testbed.Control.Rig;
using Testbed.Mimo;
using Testbed.Radio;
using Testbed.Results;

namespace Testbed.Control;

/// <summary>How to run an experiment.</summary>
/// <param name="OpenRadio">Opens each radio. The run disposes them.</param>
public sealed record RunOptions(Func<RadioRequest, IRadio> OpenRadio)
{
    internal static TimeSpan DefaultCheckpointInterval { get; } = TimeSpan.FromSeconds(10);

    /// <summary>A new or empty folder for the results; null makes one under ./runs.</summary>
    public string? Folder { get; init; }

    /// <summary>Consent to transmit on radios that are not simulated.</summary>
    public bool MayTransmit { get; init; }

    /// <summary>Keep the received samples, for replay.</summary>
    public bool Record { get; init; }

    /// <summary>Makes a learner to use in place of the experiment's. The run disposes it, if it is disposable.</summary>
    public Func<UplinkLayout, ILearner>? Learner { get; init; }

    /// <summary>The channel to score on; null scores on the channel as measured.</summary>
    public IChannelTruth? Truth { get; init; }

    /// <summary>Gets a copy of the run's log, on a thread of its own.</summary>
    public ILogger? Log { get; init; }

    /// <summary>
    /// Called after each frame, on a thread of its own. The run never waits for it, so one that falls far behind misses frames.
    /// </summary>
    public Action<RunProgress>? Progress { get; init; }

    /// <summary>The learner to use in place of the experiment's; null for none.</summary>
    internal LearnerSource? CustomLearner
    {
        get => field ?? (Learner is null ? null : LearnerSource.Of(Learner));
        init;
    }

    /// <summary>Called once the radios are configured and the folder is made, before anything is transmitted.</summary>
    internal Action<RunFolder>? Started { get; init; }

    /// <summary>Picks the calibration for the radios as configured.</summary>
    internal Func<RadioRig, ILogger, Corrections>? Calibration { get; init; }

    /// <summary>What went amiss before the run, for its log and summary.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Where several runs keep one copy of their input files; null for the run's own folder.</summary>
    internal string? SharedInputs { get; init; }

    /// <summary>How often progress.json is rewritten.</summary>
    internal TimeSpan CheckpointInterval { get; init; } = DefaultCheckpointInterval;
}
