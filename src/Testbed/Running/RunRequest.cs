using Serilog;
using Testbed.Control;
using Testbed.Mimo;

namespace Testbed;

/// <summary>How <see cref="Lab.Run"/> is to run an experiment.</summary>
public sealed record RunRequest
{
    /// <summary>A new or empty folder for the results; null makes one under ./runs.</summary>
    public string? Folder { get; init; }

    /// <summary>Consent to transmit on radios that are not simulated.</summary>
    public bool MayTransmit { get; init; }

    /// <summary>Keep the received samples, for replay.</summary>
    public bool Record { get; init; }

    /// <summary>A learner to use in place of the experiment's.</summary>
    public LearnerSource? Learner { get; init; }

    /// <summary>Gets a copy of the run's log.</summary>
    public ILogger? Log { get; init; }

    /// <summary>
    /// Called after each frame, on a thread of its own. The run never waits for it, so one that falls far behind misses frames.
    /// </summary>
    public Action<RunProgress>? Progress { get; init; }

    /// <summary>Called with the run's folder once that is made, before anything is transmitted.</summary>
    public Action<string>? Started { get; init; }

    /// <summary>How often the state so far is saved, for whoever follows the folder.</summary>
    public TimeSpan CheckpointInterval { get; init; } = RunOptions.DefaultCheckpointInterval;
}
