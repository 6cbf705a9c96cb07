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
            using var backEnds = new BackEnds(document);
            document.RejectUnknownKeys();
            if (parsed.GetValue(check))
            {
                return RadioCheck.Run(terminal, backEnds, parsed.GetValue(json), interrupt);
            }

            backEnds.RequireConsent(parsed.GetValue(transmit));
            if (!backEnds.IsEmulated)
            {
                Rehearsal.Run(backEnds.Experiment, parsed.GetValue(record), interrupt);
            }

            var options = new RunOptions(backEnds.Open)
            {
                Folder = parsed.GetValue(folder),
                MayTransmit = parsed.GetValue(transmit),
                Record = parsed.GetValue(record),
                Truth = backEnds.Truth,
            };
            var result = ProgressDisplay.Show(terminal, (log, progress) => ExperimentRunner.Run(document, options with { Log = log, Progress = progress }, interrupt));
            return SummaryText.Conclude(terminal, result, parsed.GetValue(json), expectations);
        });
        return command;
    }
}
