using System.CommandLine;
using Testbed.Calibration.Steps;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Cli.Supervising;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Salvaging;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed calibrate: measure the radios, and store what a run should correct.</summary>
internal sealed class CalibrateCommand(Terminal terminal, CancellationToken interrupt)
{
    private const string Description =
        "Measure the radios and store a calibration profile. Example: testbed calibrate experiment.toml --only dc,noise,link";

    private readonly Argument<string> file = CommonOptions.Experiment();
    private readonly Option<string[]> only =
        CommonOptions.List("--only", "STEP[,STEP...]", $"Some of the steps: {string.Join(", ", Step.All.Select(step => step.Name))}.");

    private readonly Option<bool> verify =
        CommonOptions.Flag("--verify", "Measure what the profile in calibration.profile leaves, and exit with 1 if that is out of limits.");

    private readonly Option<string[]> set = CommonOptions.Set();
    private readonly Option<string?> folder = CommonOptions.Out();
    private readonly Option<bool> transmit = CommonOptions.Transmit();
    private readonly Option<bool> cabled =
        CommonOptions.Flag("--cabled", "The splitter is connected already, so do not wait at the terminal.");
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new CalibrateCommand(terminal, interrupt).Build();

    /// <summary>Shows the instructions, and waits for Enter. The end of the input counts as an interrupt.</summary>
    public static void AskToRecable(string instructions, TextWriter prompt, TextReader answers, CancellationToken cancel)
    {
        prompt.WriteLine(Printable.Line($"{instructions} Then press Enter."));

        // Reading the console cannot be cancelled, so the wait for it is.
        var answer = Task.Run(answers.ReadLine, cancel).WaitAsync(cancel).GetAwaiter().GetResult();
        if (answer is null)
        {
            throw new OperationCanceledException();
        }
    }

    private Command Build()
    {
        var command = new Command("calibrate", Description) { file, only, verify, set, folder, transmit, cabled, json };
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var document = ExperimentDocument.Load(parsed.GetValue(file)!, parsed.GetValue(set)!);
        using var log = terminal.CreateLog();
        if (terminal.Supervisor is { } supervisor && Supervisor.IsNeeded(parsed.GetValue(file), () => document))
        {
            return supervisor.Run(terminal, (state, cause) => Print(Salvage.Calibration(state.Folder!, cause, log), parsed));
        }

        var canAsk = terminal.IsInteractive && !Console.IsInputRedirected && !parsed.GetValue(json);
        var request = new CalibrateRequest
        {
            Only = parsed.GetValue(only)!,
            Verify = parsed.GetValue(verify),
            Folder = parsed.GetValue(folder),
            MayTransmit = parsed.GetValue(transmit),
            IsCabled = parsed.GetValue(cabled),
            Recable = canAsk ? (instructions, cancel) => AskToRecable(instructions, terminal.Error, Console.In, cancel) : null,
            Log = log,
            Started = path => terminal.Link?.NoteFolder(path),
        };
        var summary = Lab.Calibrate(document, request, interrupt);
        Print(summary, parsed);
        return ExitCode.Of(summary.Status);
    }

    private void Print(CalibrationSummary summary, ParseResult parsed)
    {
        terminal.Print(summary, parsed.GetValue(json), CalibrationText.Lines);
        terminal.PrintErrors(summary.Error);
        if (CalibrationText.Advice(summary) is { } advice)
        {
            terminal.Error.WriteLine(Printable.Line(advice));
        }
    }
}
