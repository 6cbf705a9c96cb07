using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Control;
using Testbed.Experiments;

namespace Testbed.Cli.Commands;

/// <summary>testbed run: the closed loop.</summary>
internal static class RunCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var (file, set, folder) = (CommonOptions.Experiment(), CommonOptions.Set(), CommonOptions.Out());
        var (transmit, json, expect) = (CommonOptions.Transmit(), CommonOptions.Json(), CommonOptions.Expect());
        var record = new Option<bool>("--record") { Description = "Keep the received samples as SigMF, for testbed replay." };
        var check = new Option<bool>("--check") { Description = "Only check the experiment against the radios. Nothing is transmitted." };
        var live = new Option<bool>("--live") { Description = "Serve a read-only page on 127.0.0.1 that follows the run." };
        var livePort = NumberOptions.Create("--live-port", "PORT", "The same on a port of your choice. Default: a free one.");
        var command = new Command("run", "Learn transmit covariances over the air, on radios or on the emulator. Example: testbed run experiment.toml --set learner.algorithm=iwf")
        {
            file, set, folder, record, transmit, live, livePort, check, expect, json,
        };
        command.SetAction(parsed =>
        {
            Expectation[] expectations = [.. parsed.GetValue(expect)!.Select(Expectation.Parse)];
            var port = parsed.Integer(livePort, 0, ushort.MaxValue) ?? (parsed.GetValue(live) ? 0 : null);
            var document = ExperimentDocument.Load(parsed.GetValue(file)!, parsed.GetValue(set)!);
            using var run = new PreparedRun(document);
            Array.ForEach(expectations, expectation => expectation.RequireUser(run.BackEnds.Experiment.Users.Count));
            if (parsed.GetValue(check))
            {
                return RadioCheck.Run(terminal, run.BackEnds, parsed.GetValue(json), interrupt);
            }

            var options = run.Options(parsed.GetValue(transmit), parsed.GetValue(record), interrupt) with { Folder = parsed.GetValue(folder) };
            using var page = port is null ? null : new LivePage(port.Value, realTime: !run.BackEnds.IsEmulated, terminal);
            options = page?.Attach(options) ?? options;
            var result = ProgressDisplay.Show(terminal, (log, progress) => ExperimentRunner.Run(document, options with { Log = log, Progress = progress }, interrupt));
            ReportCommand.TryWrite(result.Folder, terminal);
            return SummaryText.Conclude(terminal, result, parsed.GetValue(json), expectations);
        });
        return command;
    }
}
