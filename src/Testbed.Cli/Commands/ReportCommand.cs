using System.CommandLine;
using System.Text.Json.Nodes;
using Testbed.Cli.Options;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed report: a run's page again, or several runs on one page.</summary>
internal static class ReportCommand
{
    private const string Description =
        "Rebuild a run's report.html and SVG plots, or compare runs. Example: testbed report runs/mxl runs/iwf --out comparison";

    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var runs = new Argument<string[]>("RUN_DIR")
        {
            Description = "One run or calibration folder to rebuild its report, or several runs to compare them.",
            Arity = ArgumentArity.OneOrMore,
        };
        var folder = CommonOptions.Out();
        folder.Description = "A new or empty folder for the report. Default: the run's own, or for a comparison a new one under ./runs.";
        var json = CommonOptions.Json();
        var command = new Command("report", Description) { runs, folder, json };
        command.SetAction(parsed =>
        {
            var files = Lab.Report(parsed.GetValue(runs)!, parsed.GetValue(folder), interrupt);
            var result = new JsonObject { ["format"] = 1, ["report"] = files.Report, ["plots"] = Json.Texts(files.Plots) };
            terminal.Out.WriteLine(parsed.GetValue(json) ? Json.Format(result) : Printable.Line(files.Report));
            return ExitCode.Done;
        });
        return command;
    }
}
