using System.CommandLine;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Reporting;
using Testbed.Reports.Paper;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed paper: Figures 1 to 3 of the paper, as SVG and CSV.</summary>
internal static class PaperCommand
{
    private const string Description =
        "Regenerate Figures 1 to 3 of Mertikopoulos and Moustakas as SVG and CSV. Example: testbed paper --out figures";

    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var folder = CommonOptions.Out();
        var seeds = CommonOptions.Text("--seeds", "N", "Independent channels behind each mean. Default 50.");
        var seed = CommonOptions.Text("--seed", "N", "The first of their seeds. Default 1.");
        var snr = CommonOptions.Text("--snr-db", "X", "Each user's power over the noise, which the paper does not state. Default 0.");
        var json = CommonOptions.Json();
        var command = new Command("paper", Description) { folder, seeds, seed, snr, json };
        command.SetAction(parsed =>
        {
            var paper = new PaperFolder(
                parsed.Integer(seeds, 2, 10_000) ?? 50,
                parsed.Integer(seed, 0, int.MaxValue) ?? 1,
                parsed.Number(snr, -40, 40, Unit.Decibels) ?? 0);
            var tables = parsed.GetValue(json) ? terminal.Error : terminal.Out;
            var (path, summary) = paper.Write(parsed.GetValue(folder), panel => Print(tables, panel), interrupt);
            terminal.Out.WriteLine(parsed.GetValue(json) ? Json.Format(summary) : $"The figures are in {Printable.Line(path)}");
            return ExitCode.Done;
        });
        return command;
    }

    private static void Print(TextWriter output, Panel panel)
    {
        output.WriteLine($"{panel.Title} (gain share ± 95% interval)");
        foreach (var method in panel.Results().GroupBy(result => result.Method))
        {
            var cells = method.Select(result =>
            {
                var iterations = result.First == result.Last ? $"{result.First}" : $"{result.First}-{result.Last}";
                return $"{iterations,6}: {SummaryText.Number(result.GainShare.Mean, 3),6} "
                    + $"±{SummaryText.Number(result.GainShare.HalfWidth, 3)}";
            });
            output.WriteLine($"  {method.Key,-26} {string.Join("  ", cells)}");
        }
    }
}
