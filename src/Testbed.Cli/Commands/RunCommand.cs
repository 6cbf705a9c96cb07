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
        var command = new Command("run", "Learn transmit covariances over the air, on radios or on the emulator. Example: testbed run experiment.toml --set learner.algorithm=iwf")
        {
            file, set, folder, record, transmit, check, expect, json,
        };
        command.SetAction(parsed =>
        {
            Expectation[] expectations = [.. parsed.GetValue(expect)!.Select(Expectation.Parse)];
            var document = ExperimentDocument.Load(parsed.GetValue(file)!, parsed.GetValue(set)!);
            using var run = new PreparedRun(document);
            if (parsed.GetValue(check))
            {
                return RadioCheck.Run(terminal, run.BackEnds, parsed.GetValue(json), interrupt);
            }

            var options = run.Options(parsed.GetValue(transmit), parsed.GetValue(record), interrupt) with { Folder = parsed.GetValue(folder) };
            var result = ProgressDisplay.Show(terminal, (log, progress) => ExperimentRunner.Run(document, options with { Log = log, Progress = progress }, interrupt));
            return SummaryText.Conclude(terminal, result, parsed.GetValue(json), expectations);
        });
        return command;
    }
}
