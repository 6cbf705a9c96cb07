using Serilog;
using Testbed.Control.Rig;
using Testbed.Mimo;

namespace Testbed.Control.Recording;

/// <summary>How to replay a run.</summary>
internal sealed record ReplayOptions
{
    public string? Folder { get; init; }

    /// <summary>A learner to use in place of the experiment's.</summary>
    public LearnerSource? Learner { get; init; }

    /// <summary>Gives corrections to use in place of the recorded ones.</summary>
    public Func<ILogger, Corrections>? Calibration { get; init; }

    public ILogger? Log { get; init; }

    public Action<RunProgress>? Progress { get; init; }
}
