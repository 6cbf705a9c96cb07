using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;

namespace Testbed.Cli.Commands;

/// <summary>testbed replay: a recorded run through the same pipeline again.</summary>
internal sealed class ReplayCommand(Terminal terminal, CancellationToken interrupt)
{
    private const string Description =
        "Run the estimators and the learner on a recorded run. Example: testbed replay runs/first --set estimator.precision_factor=printed";

    private readonly Argument<string> run = new("RUN_DIR") { Description = "The folder of a run made with --record." };
    private readonly Option<string[]> set = CommonOptions.List(
        "--set",
        "KEY=VALUE",
        "Override the name, or an estimator, learner or calibration key, such as learner.algorithm=iwf. May be repeated.");

    private readonly Option<string[]> compare = CommonOptions.Compare();
    private readonly Option<string?> folder = CommonOptions.Out();
    private readonly Option<string[]> expect = CommonOptions.Expect();
    private readonly OwnLearnerOptions learner = new();
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new ReplayCommand(terminal, interrupt).Build();

    private Command Build()
    {
        var command = new Command("replay", Description) { run, set, compare, folder, expect, json };
        learner.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var source = parsed.GetValue(run)!;
        var settings = parsed.Settings(set, compare);
        var expectations = Expectation.ParseAll(parsed.GetValue(expect)!, Lab.ReplayedExperiment(source, settings));
        var request = new ReplayRequest { Settings = settings, Folder = parsed.GetValue(folder), Learner = learner.Read(parsed) };
        var summary = ProgressDisplay.Show(
            terminal, (log, progress) => Lab.Replay(source, request with { Log = log, Progress = progress }, interrupt));
        return SummaryText.Conclude(terminal, summary, parsed.GetValue(json), expectations);
    }
}
