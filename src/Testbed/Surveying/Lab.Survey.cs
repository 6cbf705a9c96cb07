using Testbed.Control.Output;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Reporting;
using Testbed.Results;
using Testbed.Running;
using Testbed.Surveying;

namespace Testbed;

public static partial class Lab
{
    /// <summary>
    /// Listens on a range of carriers with the experiment's first receiver, recommends the quietest, and writes a folder with
    /// a report. No user is opened, and nothing is transmitted.
    /// </summary>
    /// <exception cref="InputException">The experiment, the range, the folder or the radio's settings are wrong.</exception>
    /// <exception cref="RunFailedException">The radio could not be opened.</exception>
    public static SurveySummary Survey(ExperimentDocument experiment, SurveyRequest request, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        SurveyRun.Check(request);
        RunFolder.RequireUnused(request.Folder);
        using var backEnds = new BackEnds(experiment);
        using var log = new RunLog(request.Log);
        IdleKeys.WarnOfUnused(experiment, "survey", "frames", "user", "frame", "learner", "estimator", "calibration", "payload", "record");
        log.WarnOfAll(experiment.Warnings);
        var whole = backEnds.Experiment;
        var listening = whole with
        {
            Receivers = [whole.Receivers[0]],
            Users = [],
            Radio = whole.Radio with { FrequencyHz = request.FromHz },
            Frame = whole.Frame with { HasReversePilots = false },
        };
        using var rig = RadioRig.Open(listening, backEnds.Open, log.Logger, cancel);
        var summary = new SurveyRun(whole, request, rig, log, cancel).Run();
        FolderReport.TryWrite(summary.Folder!, request.Log);
        return summary;
    }
}
