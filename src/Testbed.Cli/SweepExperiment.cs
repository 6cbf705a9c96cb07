using Serilog.Core;
using Testbed.Calibration;
using Testbed.Control;
using Testbed.Control.Rig;
using Testbed.Control.Sweeps;
using Testbed.Experiments;
using Testbed.Text;

namespace Testbed.Cli;

/// <summary>The experiment at each point of a sweep. Its file is read once, so an edit during the sweep changes nothing.</summary>
internal sealed class SweepExperiment
{
    private readonly string path;
    private readonly string text;
    private readonly string[] settings;
    private readonly bool mayTransmit;
    private readonly bool[] emulated;

    /// <summary>Checks every cell of the grid, so that a mistake in the last is found before the first runs.</summary>
    public SweepExperiment(string path, string[] settings, SweepAxis[] axes, int seeds, bool mayTransmit, CancellationToken interrupt)
    {
        (this.path, this.settings, this.mayTransmit, text) = (path, settings, mayTransmit, TextFile.Read(path, Limits.ExperimentBytes));
        if (axes.FirstOrDefault(axis => settings.Select(SweepAxis.KeyOf).Contains(axis.Key)) is { } both)
        {
            throw new InputException($"{both.Key} is given by both --set and --vary. Remove one of them.");
        }

        var root = ExperimentDocument.Parse(text, path, settings).Root;
        Grid = new(axes, seeds, root.Seed("seed", 1));
        emulated = new bool[Grid.Cells];
        Manifest = SweepManifest.Create(root.Text("name", Path.GetFileNameWithoutExtension(path)), Grid, Enumerable.Range(0, Grid.Cells).Select(cell => Check(cell * seeds, interrupt)));
    }

    public SweepGrid Grid { get; }

    public SweepManifest Manifest { get; }

    public bool IsEmulated(int point) => emulated[Grid.Cell(point)];

    public RunResult Run(int point, string folder, bool record, CancellationToken interrupt)
    {
        using var run = Prepare(point);
        return ExperimentRunner.Run(run.Document, run.Options(mayTransmit, record, interrupt) with { Folder = folder }, interrupt);
    }

    /// <summary>An error with the experiment named by its file alone.</summary>
    public string Portable(string error) => error.Replace(path + ":", Path.GetFileName(path) + ":", StringComparison.Ordinal);

    private PreparedRun Prepare(int point) => new(ExperimentDocument.Parse(text, path, [.. settings, .. Grid.Settings(point)]));

    /// <summary>Emulated radios are opened too, since they cost nothing and may refuse a setting. Real ones are not touched.</summary>
    private (string Key, string Value)[] Check(int point, CancellationToken interrupt)
    {
        try
        {
            interrupt.ThrowIfCancellationRequested();
            using var run = Prepare(point);
            var (backEnds, experiment) = (run.BackEnds, run.BackEnds.Experiment);
            backEnds.RequireConsent(mayTransmit);
            StoredCalibration.Apply(run.Document, new(backEnds.Open));
            emulated[Grid.Cell(point)] = backEnds.IsEmulated;
            var hasDevice = experiment.Nodes.ToLookup(node => node.Device is not null);
            if (hasDevice.Count > 1 && !backEnds.Emulator.WantsModule)
            {
                throw RadioRig.CannotHear(hasDevice[false].First().Name, hasDevice[true].First().Name);
            }

            if (!hasDevice.Contains(true))
            {
                RadioRig.Open(experiment, request => backEnds.Emulator.Open(request.Name, request.Log), Logger.None, interrupt).Dispose();
            }

            return [.. run.Document.ToSettings(), ("profile", experiment.Calibration.Profile ?? "")];
        }
        catch (InputException error)
        {
            var message = Grid.Settings(point).Aggregate(error.Message, (said, setting) => said.Replace($"--set {setting}: ", "", StringComparison.Ordinal));
            throw new InputException($"Nothing was run, because of {Grid.Describe(point)}: {message}", error);
        }
    }
}
