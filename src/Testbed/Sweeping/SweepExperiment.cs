using Serilog.Core;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Results.Sweeps;
using Testbed.Running;
using Testbed.Text;

namespace Testbed.Sweeping;

/// <summary>The experiment at each point of a sweep. Its file is read once, so an edit during the sweep changes nothing.</summary>
internal sealed class SweepExperiment
{
    private const string HardwareSeed = "hardware_seed";
    private readonly string path;
    private readonly DecodedText text;
    private readonly SweepRequest request;
    private readonly SweepGrid grid;
    private readonly bool[] emulated;
    private readonly bool[] keepsHardware;

    /// <summary>Checks every cell of the grid, so that a mistake in the last is found before the first runs.</summary>
    public SweepExperiment(string path, SweepRequest request, CancellationToken cancel)
    {
        this.path = path;
        this.request = request;
        SweepAxis[] axes = [.. request.Vary.Select(SweepAxis.Parse)];
        text = TextFile.ReadDecoded(path, Limits.ExperimentBytes);
        RequireNoOverlap(request.Settings, axes);
        var root = ExperimentDocument.Parse(text, path, request.Settings).Root;
        grid = new(axes, request.Seeds, root.Seed("seed", 1));
        emulated = new bool[grid.Cells];
        keepsHardware = new bool[grid.Cells];
        var cells = Enumerable.Range(0, grid.Cells).Select(cell => Check(cell, cancel));
        Manifest = SweepManifest.Create(root.Text("name", Path.GetFileNameWithoutExtension(path)), grid, cells);
    }

    /// <summary>The sweep as a new folder would hold it. One that was given more seeds numbers its points in its own way.</summary>
    public SweepManifest Manifest { get; }

    public bool IsEmulated(int cell) => emulated[cell];

    public PointResult Run(int point, string runFolder, SweepFolder sweep, CancellationToken cancel)
    {
        var numbered = sweep.Manifest.Grid;
        string[] hardware = keepsHardware[numbered.Cell(point)] ? [$"emulator.{HardwareSeed}={grid.FirstSeed}"] : [];
        using var run = Prepare([.. hardware, .. numbered.Settings(point)]);
        var own = new RunRequest
        {
            Folder = runFolder,
            MayTransmit = request.MayTransmit,
            Record = request.Record,
            Learner = request.Learner,
        };
        own = IsEmulated(numbered.Cell(point)) ? own : request.ForRadios?.Invoke(own) ?? own;
        var summary = run.Run(own, cancel, sharedInputs: sweep[InputFiles.FolderName]).ToSummary();
        if (summary.Warnings is [var first, ..])
        {
            var more = summary.Warnings.Count > 1 ? $" ({summary.Warnings.Count - 1} more in its {RunFolder.Summary})" : "";
            request.Log?.Warning("point {Point}: {Warning}{More}", point, first, more);
        }

        var result = PointResult.Of(summary);
        return result with
        {
            Convergence = result.Trials.Count > 0
                ? LearningCurve.Read(RunFolder.Open(runFolder), result.Trials.Count, CancellationToken.None)
                : [],
            Warnings = [.. result.Warnings.Select(Portable)],
        };
    }

    /// <summary>A message with the experiment named by its file alone.</summary>
    public string Portable(string message) => message.Replace(path + ":", Path.GetFileName(path) + ":", StringComparison.Ordinal);

    /// <summary>The axes are applied last and in order, so one that names every table would undo an earlier key for one table.</summary>
    private static void RequireNoOverlap(IEnumerable<string> settings, SweepAxis[] axes)
    {
        List<string> earlier = [];
        string[] setKeys = [.. settings.Select(SweepAxis.KeyOf)];
        foreach (var axis in axes)
        {
            if (setKeys.Contains(axis.Key))
            {
                throw new InputException($"{axis.Key} is given by both --set and --vary. Remove one of them.");
            }

            if (setKeys.Concat(earlier).FirstOrDefault(key => key != axis.Key && SweepSettings.WithoutNumbers(key) == axis.Key) is { } lost)
            {
                throw new InputException(
                    $"{lost} would have no effect, since --vary {axis.Key} then sets every table. Give --vary the number of a table.");
            }

            earlier.Add(axis.Key);
        }
    }

    /// <summary>Emulated radios are opened, since they cost nothing and may refuse a setting. Real ones are not touched.</summary>
    private static void CheckRadios(BackEnds backEnds, CancellationToken cancel)
    {
        var hasDevice = backEnds.Experiment.Nodes.ToLookup(node => node.Device is not null);
        if (hasDevice.Count > 1 && !backEnds.Emulator.WantsModule)
        {
            throw RadioRig.CannotHear(hasDevice[false].First().Name, hasDevice[true].First().Name);
        }

        if (!hasDevice.Contains(true))
        {
            RadioRig.Open(backEnds.Experiment, radio => backEnds.Emulator.Open(radio.Name, radio.Log), Logger.None, cancel).Dispose();
        }
    }

    /// <summary>
    /// A profile fits the emulated radios of one seed. They are kept through the sweep, unless the experiment picks its own.
    /// </summary>
    private static bool MustKeepHardware(PreparedRun run) =>
        run.Experiment.Calibration.Profile is not null
        && run.Experiment.Nodes.All(node => node.Device is null)
        && !run.Document.Root.Table("emulator").Given.ContainsKey(HardwareSeed);

    private PreparedRun Prepare(string[] settings) => new(ExperimentDocument.Parse(text, path, [.. request.Settings, .. settings]));

    /// <summary>Returns what the cell's results depend on, for the fingerprint.</summary>
    private (string Key, string Value)[] Check(int cell, CancellationToken cancel)
    {
        var point = grid.Point(cell, seed: 0);
        try
        {
            cancel.ThrowIfCancellationRequested();
            using var run = Prepare(grid.Settings(point));
            run.BackEnds.RequireConsent(request.MayTransmit);
            emulated[cell] = run.BackEnds.IsEmulated;
            keepsHardware[cell] = MustKeepHardware(run);
            CheckRadios(run.BackEnds, cancel);
            (string, string)[] learner = request.Learner is { } custom ? [("learner", custom.Name), .. custom.Files] : [];
            return [.. SweepSettings.Of(run.Document), ("profile", run.Experiment.Calibration.Profile ?? ""), .. learner];
        }
        catch (InputException error)
        {
            var message = grid.Settings(point)
                .Aggregate(error.Message, (said, setting) => said.Replace($"--set {setting}: ", "", StringComparison.Ordinal));
            throw new InputException($"Nothing was run, because of {grid.Describe(point)}: {message}", error);
        }
    }
}
