using System.CommandLine;
using System.Text.Json.Nodes;
using Testbed.Cli.Options;
using Testbed.Cli.Output;
using Testbed.Control.Results;
using Testbed.Reports.Paper;
using Testbed.Text;

namespace Testbed.Cli.Commands;

/// <summary>testbed paper: Figures 1 to 3 of the paper, as SVG and CSV.</summary>
internal static class PaperCommand
{
    public static Command Create(Terminal terminal, CancellationToken interrupt)
    {
        var (folderOption, json) = (CommonOptions.Out(), CommonOptions.Json());
        var seedsOption = NumberOptions.Create("--seeds", "N", "Independent channels behind each mean. Default 50.");
        var seedOption = NumberOptions.Create("--seed", "N", "The first of their seeds. Default 1.");
        var snrOption = NumberOptions.Create("--snr-db", "X", "Each user's power over the noise, which the paper does not state. Default 0.");
        var command = new Command("paper", "Regenerate Figures 1 to 3 of Mertikopoulos and Moustakas as SVG and CSV. Example: testbed paper --out figures")
        {
            folderOption, seedsOption, seedOption, snrOption, json,
        };
        command.SetAction(parsed =>
        {
            var (seeds, seed) = (parsed.Integer(seedsOption, 2, 10_000) ?? 50, parsed.Integer(seedOption, 0, int.MaxValue) ?? 1);
            var snrDb = parsed.Number(snrOption, -40, 40, Unit.Decibels) ?? 0;
            var folder = RunFolder.Create(parsed.GetValue(folderOption), "paper", claim: "paper.json");
            var panels = new JsonArray();
            foreach (var panel in new PaperFigures(seeds, seed, snrDb, interrupt).Panels())
            {
                var chart = panel.ToChart();
                AtomicFile.Write(folder[$"{panel.Name}.svg"], chart.ToSvg());
                AtomicFile.Write(folder[$"{panel.Name}.csv"], chart.ToCsv());
                panels.Add(panel.ToJson());
                Print(parsed.GetValue(json) ? terminal.Error : terminal.Out, panel);
            }

            var summary = Json.Format(new JsonObject
            {
                ["format"] = 1,
                ["version"] = RunFolder.Version,
                ["folder"] = folder.Path,
                ["seeds"] = seeds,
                ["seed"] = seed,
                ["snr_db"] = snrDb,
                ["panels"] = panels,
            });
            AtomicFile.Write(folder["paper.json"], summary);
            terminal.Out.WriteLine(parsed.GetValue(json) ? summary : $"The figures are in {Printable.Line(folder.Path)}");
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
                $"{(result.First == result.Last ? $"{result.First}" : $"{result.First}-{result.Last}"),6}: {SummaryText.Number(result.GainShare.Mean, 3),6} ±{SummaryText.Number(result.GainShare.HalfWidth, 3)}");
            output.WriteLine($"  {method.Key,-26} {string.Join("  ", cells)}");
        }
    }
}
