using Testbed.Calibrating;
using Testbed.Calibration;
using Testbed.Calibration.Steps;
using Testbed.Experiments;
using Testbed.Reporting;
using Testbed.Results;
using Testbed.Running;

namespace Testbed;

public static partial class Lab
{
    /// <summary>Measures the experiment's radios, and stores what a run should correct.</summary>
    /// <exception cref="InputException">The experiment, the profile, the folder or a radio's settings are wrong.</exception>
    public static CalibrationSummary Calibrate(
        ExperimentDocument experiment, CalibrateRequest? request = null, CancellationToken cancel = default)
    {
        request ??= new();
        var steps = request.Only.Count > 0 ? Step.Parse([.. request.Only]) : null;
        using var backEnds = new BackEnds(experiment, isCalibrating: true);
        void TakeAsDone(string instructions, CancellationToken _) =>
            request.Log?.Information("{Instructions} (Taken as done: --cabled.)", instructions);
        var ask = request.IsCabled ? null : request.Recable;
        var person = new Operator(backEnds.Open, ask ?? TakeAsDone);
        void CheckPlan(IReadOnlyList<Step> planned)
        {
            backEnds.RequireConsent(request.MayTransmit || !planned.Any(step => step.Transmits));
            if (ask is null && backEnds.HasRealRadio)
            {
                Operator.RequireNoRecabling(planned, backEnds.Experiment.Calibration, request.IsCabled);
            }
        }

        var options = new CalibrationRequest(person.Open, person)
        {
            Only = steps,
            Verifies = request.Verify,
            Folder = request.Folder,
            MayTransmit = request.MayTransmit,
            Log = request.Log,
            Planned = CheckPlan,
            Started = request.Started,
        };
        var result = Calibrator.Run(experiment, options, cancel);
        FolderReport.TryWrite(result.Folder, request.Log);
        return StoredJson.FromObject<CalibrationSummary>(result.Summary);
    }
}
