using Serilog;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Mimo;
using Testbed.Radio;

namespace Testbed.Control;

/// <summary>How to run an experiment.</summary>
/// <param name="OpenRadio">Opens each radio. The run disposes them.</param>
public sealed record RunOptions(Func<RadioRequest, IRadio> OpenRadio)
{
    /// <summary>A new or empty folder for the results; null makes one under ./runs.</summary>
    public string? Folder { get; init; }

    /// <summary>Consent to transmit on radios that are not simulated.</summary>
    public bool MayTransmit { get; init; }

    /// <summary>Keep the received samples, for replay.</summary>
    public bool Record { get; init; }

    /// <summary>Makes a learner to use in place of the experiment's.</summary>
    public Func<UplinkLayout, ILearner>? Learner { get; init; }

    /// <summary>The channel to score on; null scores on the channel as measured.</summary>
    public IChannelTruth? Truth { get; init; }

    /// <summary>Gets a copy of the run's log.</summary>
    public ILogger? Log { get; init; }

    /// <summary>Called after each frame, on a thread apart from the loop.</summary>
    public Action<RunProgress>? Progress { get; init; }

    /// <summary>Called once the radios are configured and the folder is made, before anything is transmitted.</summary>
    internal Action<RunFolder>? Started { get; init; }

    /// <summary>Picks the calibration for the radios as configured. It may save a copy in the folder.</summary>
    internal Func<RadioRig, RunFolder, ILogger, Corrections>? Calibration { get; init; }

    /// <summary>How often progress.json is rewritten.</summary>
    internal TimeSpan CheckpointInterval { get; init; } = TimeSpan.FromSeconds(10);
}
