using System.CommandLine;
using Testbed.Calibration;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Control.Recording;

namespace Testbed.Cli.Commands;

/// <summary>testbed replay: a recorded run through the same pipeline again.</summary>
internal static class ReplayCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var run = new Argument<string>("RUN_DIR") { Description = "The folder of a run made with --record." };
        var (set, folder, json, expect) = (CommonOptions.Set(), CommonOptions.Out(), CommonOptions.Json(), CommonOptions.Expect());
        var command = new Command("replay", "Run the estimators and the learner on a recorded run. Example: testbed replay runs/first --set estimator.precision_factor=printed")
        {
            run, set, folder, expect, json,
        };
        command.SetAction(parsed =>
        {
            Expectation[] expectations = [.. parsed.GetValue(expect)!.Select(Expectation.Parse)];
            var replay = new Replay(parsed.GetValue(run)!, parsed.GetValue(set)!);
            var result = ProgressDisplay.Show(terminal, (log, progress) => replay.Run(parsed.GetValue(folder), log, progress, StoredCalibration.For(replay), interrupt));
            ReportCommand.TryWrite(result.Folder, terminal);
            return SummaryText.Conclude(terminal, result, parsed.GetValue(json), expectations);
        });
        return command;
    }
}
