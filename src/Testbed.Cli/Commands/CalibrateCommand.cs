using System.CommandLine;
using Testbed.Calibration;
using Testbed.Calibration.Steps;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Experiments;

namespace Testbed.Cli.Commands;

/// <summary>testbed calibrate: measure the radios, and store what a run should correct.</summary>
internal static class CalibrateCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var (file, set, folder, transmit, json) = (CommonOptions.Experiment(), CommonOptions.Set(), CommonOptions.Out(), CommonOptions.Transmit(), CommonOptions.Json());
        var only = new Option<string[]>("--only") { Description = $"Some of the steps: {string.Join(", ", Step.All.Select(step => step.Name))}.", HelpName = "STEP[,STEP...]" };
        var verify = new Option<bool>("--verify") { Description = "Measure what the profile in calibration.profile leaves, and exit with 1 if that is out of limits." };
        var cabled = new Option<bool>("--cabled") { Description = "The splitter is connected already, so do not wait at the terminal." };
        var command = new Command("calibrate", "Measure the radios and store a calibration profile. Example: testbed calibrate experiment.toml --only dc,noise,link")
        {
            file, only, verify, set, folder, transmit, cabled, json,
        };
        command.SetAction(parsed =>
        {
            var steps = parsed.GetValue(only) is { Length: > 0 } names ? Step.Parse(names) : null;
            var document = ExperimentDocument.Load(parsed.GetValue(file)!, parsed.GetValue(set)!);
            using var backEnds = new BackEnds(document);
            using var log = ConsoleLog.Create(terminal.Error.WriteLine);
            var answers = terminal.IsInteractive && !Console.IsInputRedirected && !parsed.GetValue(json) && !parsed.GetValue(cabled) ? Console.In : null;
            var person = new Operator(backEnds.Open, terminal, answers);
            var request = new CalibrationRequest(person.Open, person)
            {
                Only = steps,
                Verifies = parsed.GetValue(verify),
                Folder = parsed.GetValue(folder),
                MayTransmit = parsed.GetValue(transmit),
                Log = log,
                Planned = planned =>
                {
                    backEnds.RequireConsent(parsed.GetValue(transmit) || !planned.Any(step => step.Transmits));
                    if (answers is null && backEnds.HasRealRadio)
                    {
                        RequireNoRecabling(planned, backEnds.Experiment.Calibration, parsed.GetValue(cabled));
                    }
                },
            };
            var result = Calibrator.Run(document, request, interrupt);
            ReportCommand.TryWrite(result.Folder, terminal);
            return CalibrationText.Conclude(terminal, result, parsed.GetValue(json));
        });
        return command;
    }

    private static void RequireNoRecabling(IReadOnlyList<Step> steps, CalibrationOptions options, bool cabled)
    {
        var names = steps.ToLookup(step => step.Cabling(options), step => step.Name);
        if (names.Contains(Cabling.Splitter) && (!cabled || names.Contains(Cabling.Air)))
        {
            var overAir = names.Contains(Cabling.Air) ? $"run --only {string.Join(',', names[Cabling.Air])}, then " : "";
            throw new InputException($"The radios must be recabled for {string.Join(" and ", names[Cabling.Splitter])}, and nobody can be asked to. "
                + $"Use a terminal, without --json or --cabled. Or {overAir}connect the splitter and run --only {string.Join(',', names[Cabling.Splitter])} --cabled.");
        }
    }
}
