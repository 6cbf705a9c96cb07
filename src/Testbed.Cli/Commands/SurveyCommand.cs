using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Cli.Supervising;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Salvaging;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed survey: listens on a range of carriers, and recommends one.</summary>
internal sealed class SurveyCommand(Terminal terminal, CancellationToken interrupt)
{
    private const string Description =
        "Find a quiet carrier, without transmitting. Example: testbed survey experiment.toml --from 2.4GHz --to 2.5GHz";

    private readonly Argument<string> file = CommonOptions.Experiment();
    private readonly Option<string?> from = Required(CommonOptions.Text("--from", "F", "The lowest carrier, such as 2.4GHz."));
    private readonly Option<string?> to = Required(CommonOptions.Text("--to", "F", "The highest carrier."));
    private readonly Option<string?> step = CommonOptions.Text("--step", "F", "Between carriers. Default: the sample rate.");
    private readonly Option<string?> dwell = CommonOptions.Text("--dwell", "TIME", "How long to listen on each. Default 200ms.");
    private readonly Option<string?> folder = CommonOptions.Out();
    private readonly Option<string[]> set = CommonOptions.Set();
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new SurveyCommand(terminal, interrupt).Build();

    private static Option<string?> Required(Option<string?> option)
    {
        option.Required = true;
        return option;
    }

    private Command Build()
    {
        var command = new Command("survey", Description) { file, from, to, step, dwell, folder, set, json };
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        using var log = terminal.CreateLog();
        var request = new SurveyRequest(parsed.Number(from, Unit.Hertz)!.Value, parsed.Number(to, Unit.Hertz)!.Value)
        {
            StepHz = parsed.Number(step, Unit.Hertz),
            Folder = parsed.GetValue(folder),
            Log = log,
            Progress = terminal.IsInteractive ? ShowProgress : null,
            Started = path => terminal.Link?.NoteFolder(path),
        };
        request = request with { DwellSeconds = parsed.Number(dwell, Unit.Seconds) ?? request.DwellSeconds };
        var document = ExperimentDocument.Load(parsed.GetValue(file)!, parsed.GetValue(set)!);
        if (terminal.Supervisor is { } supervisor && Supervisor.IsNeeded(parsed.GetValue(file), () => document))
        {
            return supervisor.Run(terminal, (state, cause) => Print(Salvage.Survey(state.Folder!, cause, log), parsed));
        }

        var summary = Lab.Survey(document, request, interrupt);
        Print(summary, parsed);
        return ExitCode.Of(summary.Status);
    }

    private void Print(SurveySummary summary, ParseResult parsed)
    {
        terminal.Print(summary, parsed.GetValue(json), SurveyText.Lines);
        terminal.PrintErrors(summary.Error);
    }

    private void ShowProgress(int done, int carriers) =>
        terminal.Error.Write($"\rcarrier {done} of {carriers}{(done == carriers ? "\n" : "")}");
}
