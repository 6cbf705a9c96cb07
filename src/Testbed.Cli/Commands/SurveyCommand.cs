using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed survey: listens on a range of carriers, and recommends one.</summary>
internal sealed class SurveyCommand(Terminal terminal, CancellationToken interrupt)
{
    private const string Description =
        "Find a quiet carrier, without transmitting. Example: testbed survey experiment.toml --from 2.4GHz --to 2.5GHz";

    /// <summary>A longer list is printed as so many groups of neighbours.</summary>
    private const int MaxRows = 25;

    private const int BarWidth = 20;

    private readonly Argument<string> file = CommonOptions.Experiment();
    private readonly Option<string?> from = Required(NumberOptions.Create("--from", "F", "The lowest carrier, such as 2.4GHz."));
    private readonly Option<string?> to = Required(NumberOptions.Create("--to", "F", "The highest carrier."));
    private readonly Option<string?> step = NumberOptions.Create("--step", "F", "Between carriers. Default: the sample rate.");
    private readonly Option<string?> dwell = NumberOptions.Create("--dwell", "TIME", "How long to listen on each. Default 200ms.");
    private readonly Option<string?> folder = CommonOptions.Out();
    private readonly Option<string[]> set = CommonOptions.Set();
    private readonly Option<bool> json = CommonOptions.Json();

    public static Command Create(Terminal terminal, CancellationToken interrupt) => new SurveyCommand(terminal, interrupt).Build();

    private static Option<string?> Required(Option<string?> option)
    {
        option.Required = true;
        return option;
    }

    private static double? Read(ParseResult parsed, Option<string?> option, Unit unit) =>
        parsed.GetValue(option) is { } text ? Quantity.Parse(text, unit, option.Name) : null;

    private static IEnumerable<string> Lines(SurveySummary summary)
    {
        yield return $"{summary.Name}: survey {summary.Status}, {summary.Carriers.Count} carriers";
        yield return $"  {"MHz",-21} {"dBFS",6} {"busy",5}";
        foreach (var group in summary.Carriers.Chunk(Math.Max(1, (summary.Carriers.Count + MaxRows - 1) / MaxRows)))
        {
            yield return Row(group);
        }

        yield return summary.Recommended is { } best
            ? $"Recommended: {best.FrequencyHz / 1e6:0.######} MHz, busy {best.BusyShare:0.#%} of the time, at {best.LevelDbfs:0.0} dBFS. "
                + $"Use --set radio.frequency={best.FrequencyHz / 1e6:0.######}MHz"
            : "No carrier is recommended.";
        yield return $"Report: {Path.Combine(summary.Folder!, "report.html")}";
    }

    /// <summary>The worst of some neighbouring carriers.</summary>
    private static string Row(SurveyCarrier[] group)
    {
        var range = $"{group[0].FrequencyHz / 1e6:0.###}" + (group.Length > 1 ? $" to {group[^1].FrequencyHz / 1e6:0.###}" : "");
        var busy = group.Max(carrier => carrier.BusyShare);
        var bar = new string('#', (int)Math.Round(BarWidth * busy));
        return $"  {range,-21} {group.Max(carrier => carrier.LevelDbfs),6:0.0} {busy,5:0%} {bar}".TrimEnd();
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
        var request = new SurveyRequest(Read(parsed, from, Unit.Hertz)!.Value, Read(parsed, to, Unit.Hertz)!.Value)
        {
            StepHz = Read(parsed, step, Unit.Hertz),
            Folder = parsed.GetValue(folder),
            Log = log,
            Progress = terminal.IsInteractive ? ShowProgress : null,
        };
        request = request with { DwellSeconds = Read(parsed, dwell, Unit.Seconds) ?? request.DwellSeconds };
        var summary = Lab.Survey(ExperimentDocument.Load(parsed.GetValue(file)!, parsed.GetValue(set)!), request, interrupt);
        terminal.Print(summary, parsed.GetValue(json), Lines);
        terminal.PrintErrors(summary.Error);
        return ExitCode.Of(summary.Status);
    }

    private void ShowProgress(int done, int carriers) =>
        terminal.Error.Write($"\rcarrier {done} of {carriers}{(done == carriers ? "\n" : "")}");
}
