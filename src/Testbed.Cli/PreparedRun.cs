using Testbed.Calibration;
using Testbed.Control;
using Testbed.Experiments;

namespace Testbed.Cli;

/// <summary>An experiment with every key read and checked. This is the one way from an experiment to its run, for run and sweep alike.</summary>
internal sealed class PreparedRun : IDisposable
{
    public PreparedRun(ExperimentDocument document)
    {
        Document = document;
        BackEnds = new(document);
        document.RejectUnknownKeys();
    }

    public ExperimentDocument Document { get; }

    public BackEnds BackEnds { get; }

    /// <summary>Checks the consent to transmit, rehearses for radios on the wall clock, and gives the options to run with.</summary>
    public RunOptions Options(bool mayTransmit, bool record, CancellationToken interrupt)
    {
        BackEnds.RequireConsent(mayTransmit);
        var options = StoredCalibration.Apply(Document, new(BackEnds.Open));
        if (!BackEnds.IsEmulated)
        {
            Rehearsal.Run(BackEnds.Experiment, record, interrupt);
        }

        return options with
        {
            MayTransmit = mayTransmit,
            Record = record,
            Truth = BackEnds.Truth,
        };
    }

    public void Dispose() => BackEnds.Dispose();
}
