using Testbed.Calibration;
using Testbed.Control;
using Testbed.Control.Payloads;
using Testbed.Experiments;

namespace Testbed.Running;

/// <summary>
/// An experiment with every key checked and its profile read. This is the one way from an experiment to its run, for
/// run and sweep alike.
/// </summary>
internal sealed class PreparedRun : IDisposable
{
    public PreparedRun(ExperimentDocument document)
    {
        Document = document;
        BackEnds = new(document);
        PayloadFile.ReadAll(document, Experiment);
        Options = StoredCalibration.Apply(document, new(BackEnds.Open) { Truth = BackEnds.Truth });
    }

    public ExperimentDocument Document { get; }

    public BackEnds BackEnds { get; }

    public Experiment Experiment => BackEnds.Experiment;

    /// <summary>The options that follow from the experiment alone.</summary>
    public RunOptions Options { get; }

    /// <summary>Checks the consent to transmit, rehearses for radios on the wall clock, and runs.</summary>
    public RunResult Run(RunRequest request, CancellationToken cancel, string? sharedInputs = null)
    {
        BackEnds.RequireConsent(request.MayTransmit);
        var rehearsalFailure = BackEnds.IsEmulated ? null : Rehearsal.Run(Experiment, request.Record, cancel);
        string?[] warnings = [Rerun.LearnerWarning(Document, Experiment, request), rehearsalFailure];
        var options = Options with
        {
            Folder = request.Folder,
            MayTransmit = request.MayTransmit,
            Record = request.Record,
            CustomLearner = request.Learner,
            Log = request.Log,
            Progress = request.Progress,
            Started = folder => request.Started?.Invoke(folder.Path),
            CheckpointInterval = request.CheckpointInterval,
            SharedInputs = sharedInputs,
            Warnings = [.. warnings.OfType<string>()],
        };
        return ExperimentRunner.Run(Document, options, cancel);
    }

    public void Dispose() => BackEnds.Dispose();
}
