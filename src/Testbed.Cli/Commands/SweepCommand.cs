using System.CommandLine;
using Serilog;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Cli.Supervising;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Results.Sweeps;
using Testbed.Salvaging;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed sweep: an experiment over a grid of settings and seeds.</summary>
internal sealed class SweepCommand(Terminal terminal, CancellationToken interrupt)
{
    private const int MaxJobs = 1024;
    private const string Description = "Run a grid of settings and seeds into one CSV and its plots. "
        + "Example: testbed sweep experiment.toml --vary user.snr_db=-10..10:5 --vary learner.algorithm=mxl,iwf --seeds 5 --out snr";

    private readonly Argument<string> file = CommonOptions.Experiment();
    private readonly Option<string[]> vary = CommonOptions.List(
        "--vary",
        "KEY=VALUES",
        "A key and its values: mxl,iwf or -10..10:5 or \"1 MHz,2 MHz\". May be repeated; the first is the plot's x axis.");

    private readonly Option<string?> seeds =
        CommonOptions.Text("--seeds", "N", "Run each combination on N seeds, from the experiment's own up. Default 1.");
    private readonly Option<string[]> set = CommonOptions.Set();
    private readonly Option<string[]> compare = CommonOptions.Compare();
    private readonly Option<string?> output = CommonOptions.Out();
    private readonly Option<string?> shard = CommonOptions.Text("--shard", "I/N", "Run only share I of N, with I from 1.");
    private readonly Option<string[]> merge =
        CommonOptions.List("--merge", "DIR...", "Run nothing; join the results of these sweep folders.");
    private readonly Option<string?> jobs =
        CommonOptions.Text("--jobs", "N", "Emulated points to run at once. Default: one for each processor.");
    private readonly Option<string?> plot = CommonOptions.Text("--plot", "COLUMN", "The column to plot. Default: gain_share.");
    private readonly Option<bool> retry = CommonOptions.Flag("--retry-failed", "When resuming, run the failed points again too.");
    private readonly Option<bool> reports = CommonOptions.Flag("--reports", "Write report.html for each point.");
    private readonly Option<bool> record = CommonOptions.Flag("--record", "Keep each point's received samples.");
    private readonly Option<bool> transmit = CommonOptions.Transmit();
    private readonly OwnLearnerOptions learner = new();
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new SweepCommand(terminal, interrupt).Build();

    private static IEnumerable<string> Lines(SweepSummary sweep, string? shard)
    {
        var share = shard is null ? "" : $", shard {shard}";
        yield return $"{sweep.Name}{share}: {sweep.Completed} points completed, {sweep.Failed.Count} failed, {sweep.Missing.Count} missing";
        yield return sweep.Csv is null
            ? $"  When all shards are done, name their folders: testbed sweep --merge \"{sweep.Folder}\""
            : $"  table  {sweep.Csv}";
        foreach (var picture in sweep.Plots.Prepend(sweep.Svg).OfType<string>())
        {
            yield return $"  plot   {picture}";
        }
    }

    /// <summary>Every value of every axis is tried alone, since any may be the one that names a device.</summary>
    private static bool UsesRadios(string? path, SweepRequest request) => path is not null && request.Vary.Select(SweepAxis.Parse)
        .Where(axis => axis.Key.EndsWith("device", StringComparison.Ordinal) || axis.Key.EndsWith("module", StringComparison.Ordinal))
        .SelectMany(axis => axis.Values.Select(value => request.Settings.Append($"{axis.Key}={value}")))
        .Append(request.Settings)
        .Any(settings => Supervisor.IsNeeded(path, () => ExperimentDocument.Load(path, settings)));

    private Command Build()
    {
        file.Arity = ArgumentArity.ZeroOrOne;
        output.Description = "A new or empty folder, or the same sweep's to resume it. Default: a new one under ./runs.";
        merge.AllowMultipleArgumentsPerToken = true;
        merge.Arity = ArgumentArity.OneOrMore;
        var command = new Command("sweep", Description)
        {
            file, vary, seeds, set, compare, output, shard, merge, jobs, plot, retry, reports, record, transmit, json,
        };
        learner.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        using var log = terminal.CreateLog();
        var request = ReadRequest(parsed, log);
        if (terminal.Supervisor is { } supervisor && UsesRadios(parsed.GetValue(file), request))
        {
            return supervisor.Run(
                terminal, (state, cause) => Print(Salvage.Sweep(state.SweepFolder!, state.Folder, request, cause, log), parsed));
        }

        request = terminal.Link?.Attach(request) ?? request;
        var summary = parsed.GetValue(merge) is { Length: > 0 } sources ? Merge(parsed, sources, request) : Sweep(parsed, request);
        Print(summary, parsed);
        return ExitCode.Of(summary.Status);
    }

    private void Print(SweepSummary summary, ParseResult parsed)
    {
        terminal.Print(summary, parsed.GetValue(json), sweep => Lines(sweep, parsed.GetValue(shard)));
        terminal.PrintErrors(summary.Errors);
    }

    private SweepRequest ReadRequest(ParseResult parsed, ILogger log) => new()
    {
        Vary = parsed.GetValue(vary)!,
        Seeds = parsed.Integer(seeds, 1, Limits.SweepPoints) ?? 1,
        Settings = parsed.Settings(set, compare),
        Folder = parsed.GetValue(output),
        Shard = parsed.GetValue(shard),
        Jobs = parsed.Integer(jobs, 1, MaxJobs) ?? Environment.ProcessorCount,
        Plot = parsed.GetValue(plot),
        RetryFailed = parsed.GetValue(retry),
        Reports = parsed.GetValue(reports),
        Record = parsed.GetValue(record),
        MayTransmit = parsed.GetValue(transmit),
        Log = log,
        Progress = PrintPoint,
    };

    private SweepSummary Merge(ParseResult parsed, string[] sources, SweepRequest request)
    {
        Option[] forRunning = [vary, seeds, set, compare, shard, jobs, retry, reports, record, transmit, .. learner.All];
        var idle = parsed.GetValue(file) ?? forRunning.FirstOrDefault(parsed.IsGiven)?.Name;
        if (idle is not null)
        {
            throw new InputException($"--merge runs nothing, and reads the grid from its folders. Leave out {idle}.");
        }

        return Lab.MergeSweeps(sources, request, interrupt);
    }

    private SweepSummary Sweep(ParseResult parsed, SweepRequest request)
    {
        var path = parsed.GetValue(file)
            ?? throw new InputException("Name an experiment file, or folders to --merge. See: testbed sweep --help");
        return Lab.Sweep(path, request with { Learner = learner.Read(parsed) }, interrupt);
    }

    private void PrintPoint(SweepProgress progress)
    {
        var outcome = progress.Error is null ? $"gain share {SummaryText.Number(progress.GainShare, 3)}" : $"failed: {progress.Error}";
        terminal.Error.WriteLine(Printable.Line($"{progress.Done}/{progress.Pending} {progress.Point}: {outcome}"));
    }
}
