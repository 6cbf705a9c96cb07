using Testbed.Calibration;
using Testbed.Control;
using Testbed.Control.Output;
using Testbed.Control.Recording;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Reporting;
using Testbed.Results;
using Testbed.Running;

namespace Testbed;

/// <summary>
/// The one door for programs: each method does what the command of its name does. Nodes that name a device are opened
/// through SoapySDR, and the others are emulated.
/// </summary>
/// <remarks>
/// Bad input is an <see cref="InputException"/>, thrown before anything is transmitted. Once a folder exists, every outcome
/// is a summary with a whole folder, whose status says whether the work completed, was cancelled or failed.
/// </remarks>
public static partial class Lab
{
    /// <summary>Runs the closed loop, and writes the run folder with its report.</summary>
    /// <exception cref="InputException">The experiment, the folder or a radio's settings are wrong.</exception>
    /// <exception cref="RunFailedException">A radio could not be opened.</exception>
    public static RunSummary Run(ExperimentDocument experiment, RunRequest? request = null, CancellationToken cancel = default)
    {
        request ??= new();
        using var run = new PreparedRun(experiment);
        var result = run.Run(request, cancel);
        FolderReport.TryWrite(result.Folder, request.Log);
        return result.ToSummary();
    }

    /// <summary>
    /// Checks all that a run would check, and opens and configures the radios. Nothing is transmitted, and no folder is made.
    /// </summary>
    /// <exception cref="InputException">The run would be refused.</exception>
    /// <exception cref="RunFailedException">A radio could not be opened.</exception>
    public static CheckSummary Check(ExperimentDocument experiment, RunRequest? request = null, CancellationToken cancel = default)
    {
        request ??= new();
        using var run = new PreparedRun(experiment);
        RunFolder.RequireUnused(request.Folder);
        using var log = new RunLog(request.Log);
        IdleKeys.WarnForRun(experiment, run.Experiment, request.Learner?.Name, request.Record);
        log.WarnOfAll(experiment.Warnings);
        if (Rerun.LearnerWarning(experiment, run.Experiment, request) is { } warning)
        {
            log.Warn(warning);
        }

        request.Learner?.Start(log.Print, cancel).Dispose();
        using var rig = RadioRig.Open(run.Experiment, run.BackEnds.Open, log.Logger, cancel);
        run.Options.Calibration?.Invoke(rig, log.Logger);
        var plan = run.Experiment.Plan(rig.SampleRateHz);
        RadioLimits.Require(rig, run.Experiment, plan);
        return new(StoredPlan.Of(plan), rig.Describe(), log.Warnings);
    }

    /// <summary>Whether the experiment's radios run on the wall clock, and not in the emulator's virtual time.</summary>
    internal static bool RunsInRealTime(ExperimentDocument experiment)
    {
        using var backEnds = new BackEnds(experiment);
        return !backEnds.IsEmulated;
    }

    /// <summary>Runs the estimators and learners again on the samples of a recorded run, into a new run folder.</summary>
    /// <exception cref="InputException">The folder holds no recording, or a setting is one that a replay cannot change.</exception>
    public static RunSummary Replay(string runFolder, ReplayRequest? request = null, CancellationToken cancel = default)
    {
        request ??= new();
        var replay = new Replay(runFolder, request.Settings);
        var options = new ReplayOptions
        {
            Folder = request.Folder,
            Learner = request.Learner,
            Calibration = StoredCalibration.For(replay),
            Log = request.Log,
            Progress = request.Progress,
        };
        var result = replay.Run(options, cancel);
        FolderReport.TryWrite(result.Folder, request.Log);
        return result.ToSummary();
    }

    /// <summary>The experiment that a replay would run.</summary>
    internal static Experiment ReplayedExperiment(string runFolder, IReadOnlyList<string> settings) =>
        ExperimentDocument.Load(RunFolder.Open(runFolder)[RunFolder.Experiment], settings).ReadExperiment();

    /// <summary>Records the experiment's receivers as SigMF. Nothing is transmitted.</summary>
    /// <exception cref="InputException">The experiment, the file's name or a radio's settings are wrong.</exception>
    /// <exception cref="RunFailedException">A radio could not be opened.</exception>
    public static CaptureSummary Capture(ExperimentDocument experiment, CaptureRequest request, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        if (request.Seconds is not (> 0 and <= CaptureRequest.MaxSeconds))
        {
            throw new InputException($"--duration must be above 0 and at most {CaptureRequest.MaxSeconds} s.");
        }

        using var backEnds = new BackEnds(experiment);
        using var log = new RunLog(request.Log);
        IdleKeys.WarnOfUnused(experiment, "capture", "frames", "user", "frame", "learner", "estimator", "calibration", "payload");
        log.WarnOfAll(experiment.Warnings);
        var name = request.Name ?? $"capture-{DateTime.UtcNow:yyyyMMdd-HHmmss}";
        return ReceiveOnly.Capture(backEnds.Experiment, backEnds.Open, request.Seconds, name, request.Started, log.Logger, cancel);
    }
}
