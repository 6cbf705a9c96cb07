using Serilog;
using Testbed.Control;
using Testbed.Mimo;

namespace Testbed;

/// <summary>How <see cref="Lab.Replay"/> is to replay a run.</summary>
public sealed record ReplayRequest
{
    /// <summary>Changes to the recorded experiment, each KEY=VALUE: its name, or estimator, learner and calibration keys.</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];

    /// <summary>A new or empty folder for the results; null makes one under ./runs.</summary>
    public string? Folder { get; init; }

    /// <summary>A learner to run on the channels measured from the recording, in place of the recorded one.</summary>
    public LearnerSource? Learner { get; init; }

    /// <summary>Gets a copy of the replay's log.</summary>
    public ILogger? Log { get; init; }

    /// <summary>Called after each frame, on a thread of its own.</summary>
    public Action<RunProgress>? Progress { get; init; }
}
