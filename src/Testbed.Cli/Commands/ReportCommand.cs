using System.CommandLine;
using System.Text.Json.Nodes;
using Testbed.Cli.Options;
using Testbed.Control.Results;
using Testbed.Reports.Calibration;
using Testbed.Reports.Pages;
using Testbed.Reports.Reading;
using Testbed.Reports.Runs;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed report: a run's page again, or several runs on one page.</summary>
internal static class ReportCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var runs = new Argument<string[]>("RUN_DIR") { Description = "One run or calibration folder to rebuild its report, or several runs to compare them.", Arity = ArgumentArity.OneOrMore };
        var (folderOption, json) = (CommonOptions.Out(), CommonOptions.Json());
        folderOption.Description = "A new or empty folder for the report. Default: the run's own, or for a comparison a new one under ./runs.";
        var command = new Command("report", "Rebuild a run's report.html and SVG plots, or compare runs. Example: testbed report runs/mxl runs/iwf --out comparison")
        {
            runs, folderOption, json,
        };
        command.SetAction(parsed =>
        {
            var (sources, requested) = (parsed.GetValue(runs)!, parsed.GetValue(folderOption));
            if (sources.Length > Limits.ComparedRuns)
            {
                throw new InputException($"{sources.Length} runs are more than the {Limits.ComparedRuns} that one page compares. Name fewer, or use testbed sweep.");
            }

            RunFolder.RequireUnused(requested);
            var page = Draw(sources, interrupt);
            var path = page.Save(sources.Length == 1 && requested is null ? sources[0] : RunFolder.Create(requested, "comparison", claim: Page.FileName).Path);
            var plots = page.Figures.Select(figure => (JsonNode)Path.Combine(Path.GetDirectoryName(path)!, Page.PlotFolder, $"{figure.Name}.svg"));
            terminal.Out.WriteLine(parsed.GetValue(json) ? Json.Format(new JsonObject { ["format"] = 1, ["report"] = path, ["plots"] = Json.Array(plots) }) : Printable.Line(path));
            return ExitCode.Done;
        });
        return command;
    }

    /// <summary>Writes the report of a run or calibration that has just ended. Its results are safe by now, and nothing that goes wrong here may fail it.</summary>
    public static void TryWrite(string folder, Terminal terminal)
    {
        try
        {
            Draw([folder], CancellationToken.None).Save(folder);
        }
        catch (Exception error)
        {
            terminal.Error.WriteLine(Printable.Line($"warning: the results are saved, but their report is not: {error.Message} To try again: testbed report \"{folder}\""));
        }
    }

    private static Page Draw(string[] folders, CancellationToken interrupt)
    {
        if (folders.FirstOrDefault(CalibrationReport.IsCalibration) is { } calibration)
        {
            return folders.Length == 1 ? CalibrationReport.Read(calibration) : throw new InputException($"{calibration} is a calibration, and only runs can be compared. Name it alone.");
        }

        var runs = new List<RunFiles>();
        try
        {
            Array.ForEach(folders, folder => runs.Add(RunFiles.Read(folder, cancel: interrupt)));
            return runs is [var one] ? RunReport.Create(one) : new Comparison(runs).ToPage();
        }
        finally
        {
            runs.ForEach(run => run.Dispose());
        }
    }
}
