using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Control;
using Testbed.Control.Results;
using Testbed.Control.Sweeps;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed sweep: an experiment over a grid of settings and seeds.</summary>
internal sealed class SweepCommand(Terminal terminal, CancellationToken interrupt)
{
    private readonly Argument<string> file = CommonOptions.Experiment();
    private readonly Option<string[]> vary = new("--vary") { Description = "A key and its values: mxl,iwf or -10..10:5 or \"1 MHz,2 MHz\". May be repeated; the first is the plot's x axis.", HelpName = "KEY=VALUES" };
    private readonly Option<string?> seeds = NumberOptions.Create("--seeds", "N", "Run each combination on N seeds, from the experiment's own up. Default 1.");
    private readonly Option<string[]> set = CommonOptions.Set();
    private readonly Option<string?> output = CommonOptions.Out();
    private readonly Option<string?> shard = new("--shard") { Description = "Run only share I of N, with I from 1.", HelpName = "I/N" };
    private readonly Option<string[]> merge = new("--merge") { Description = "Run nothing; join the results of these sweep folders.", HelpName = "DIR...", AllowMultipleArgumentsPerToken = true, Arity = ArgumentArity.OneOrMore };
    private readonly Option<string?> jobs = NumberOptions.Create("--jobs", "N", "Emulated points to run at once. Default: one for each processor.");
    private readonly Option<string?> plot = new("--plot") { Description = "The column to plot. Default: gain_share.", HelpName = "COLUMN" };
    private readonly Option<bool> retry = new("--retry-failed") { Description = "When resuming, run the failed points again too." };
    private readonly Option<bool> reports = new("--reports") { Description = "Write report.html for each point." };
    private readonly Option<bool> record = new("--record") { Description = "Keep each point's received samples." };
    private readonly Option<bool> transmit = CommonOptions.Transmit();
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new SweepCommand(terminal, interrupt).Build();

    private Command Build()
    {
        file.Arity = ArgumentArity.ZeroOrOne;
        output.Description = "A new or empty folder, or the same sweep's to resume it. Default: a new one under ./runs.";
        var command = new Command("sweep", "Run a grid of settings and seeds into one CSV and a plot. Example: testbed sweep experiment.toml --vary user.snr_db=-10..10:5 --vary learner.algorithm=mxl,iwf --seeds 5 --out snr")
        {
            file, vary, seeds, set, output, shard, merge, jobs, plot, retry, reports, record, transmit, json,
        };
        command.SetAction(parsed =>
        {
            var column = parsed.Choice(plot, [.. PointResult.Figures.Select(figure => figure.Name)]) ?? "gain_share";
            var share = parsed.GetValue(shard) is { } text ? Shard.Parse(text) : Shard.Whole;
            var folder = parsed.GetValue(merge) is { Length: > 0 } sources ? Merge(parsed, sources) : Run(parsed, share);
            return SweepOutcome.Conclude(terminal, folder, share, column, parsed.GetValue(json), interrupt.IsCancellationRequested);
        });
        return command;
    }

    private SweepFolder Merge(ParseResult parsed, string[] paths)
    {
        Option[] forRunning = [vary, seeds, set, shard, jobs, retry, reports, record, transmit];
        if ((parsed.GetValue(file) ?? forRunning.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false })?.Name) is { } given)
        {
            throw new InputException($"--merge runs nothing, and reads the grid from its folders. Leave out {given}.");
        }

        SweepFolder[] sources = [.. paths.Select(SweepFolder.Open)];
        WarnOfReleases(sources.Select(source => source.Manifest));
        return SweepMerge.Merge(sources, parsed.GetValue(output), interrupt);
    }

    private SweepFolder Run(ParseResult parsed, Shard share)
    {
        var path = parsed.GetValue(file) ?? throw new InputException("Name an experiment file, or folders to --merge. See: testbed sweep --help");
        var (atOnce, axes) = (parsed.Integer(jobs, 1, 1024) ?? Environment.ProcessorCount, parsed.GetValue(vary)!.Select(SweepAxis.Parse).ToArray());
        var experiment = new SweepExperiment(path, parsed.GetValue(set)!, axes, parsed.Integer(seeds, 1, Limits.SweepPoints) ?? 1, parsed.GetValue(transmit), interrupt);
        var folder = SweepFolder.OpenOrCreate(parsed.GetValue(output), experiment.Manifest, interrupt);
        WarnOfReleases([folder.Manifest, experiment.Manifest]);
        var (recording, reporting, done) = (parsed.GetValue(record), parsed.GetValue(reports), 0);
        var runner = new SweepRunner(folder, experiment.IsEmulated, (point, runFolder) => WarnOf(point, experiment.Run(point, runFolder, recording, interrupt)))
        {
            Jobs = atOnce,
            RetryFailed = parsed.GetValue(retry),
            Portable = experiment.Portable,
        };
        var pending = runner.Pending(share);
        terminal.Error.WriteLine(Printable.Line($"{pending.Length} of {experiment.Grid.Count} points to run, in {folder.Path}"));
        (runner with { Finished = Finished }).Run(pending, interrupt);
        return folder;

        void Finished(int point, PointResult result, string runFolder)
        {
            var outcome = result.Status == PointResult.Completed ? $"gain share {SummaryText.Number(result.GainShare, 3)}" : $"failed: {result.Error}";
            terminal.Error.WriteLine(Printable.Line($"{Interlocked.Increment(ref done)}/{pending.Length} {experiment.Grid.Describe(point)}: {outcome}"));
            if (reporting && Directory.Exists(runFolder))
            {
                ReportCommand.TryWrite(runFolder, terminal);
            }
        }
    }

    private RunResult WarnOf(int point, RunResult run)
    {
        if (run.Summary["warnings"]!.AsArray() is [var first, ..] warnings)
        {
            terminal.Error.WriteLine($"warning: point {point}: {first}{(warnings.Count > 1 ? $" ({warnings.Count - 1} more in its {RunFolder.Summary})" : "")}");
        }

        return run;
    }

    private void WarnOfReleases(IEnumerable<SweepManifest> manifests)
    {
        if (manifests.Select(manifest => manifest.Version).Distinct().ToArray() is { Length: > 1 } versions)
        {
            terminal.Error.WriteLine(Printable.Line($"warning: this sweep mixes releases of Testbed ({string.Join(", ", versions)}). Each point's run.json names its own."));
        }
    }
}
