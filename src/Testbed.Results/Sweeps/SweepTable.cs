using System.Text;
using Testbed.Text;

namespace Testbed.Results.Sweeps;

/// <summary>sweep.csv: a row for every point of the grid, in order, whoever ran it and whenever.</summary>
internal static class SweepTable
{
    public const string FileName = "sweep.csv";

    public static string Format(SweepGrid grid, IReadOnlyList<PointResult?> results)
    {
        var text = new StringBuilder();
        void Row(params IEnumerable<string> cells) => text.AppendJoin(',', cells).Append('\n');
        Row(["point", .. grid.Axes.Select(axis => Csv.Text(axis.Key)), "seed", "status", "scored_on", "simulated", .. PointResult.Figures.Select(figure => figure.Name), "error"]);
        foreach (var (point, result) in results.Index())
        {
            Row(
            [
                $"{point}",
                .. grid.Axes.Select((axis, index) => axis.Cell(grid.ValueIndex(point, index))),
                $"{grid.Seed(point)}",
                result?.Status ?? "missing",
                Csv.Text(result?.ScoredOn ?? ""),
                result?.Simulated switch { true => "true", false => "false", null => "" },
                .. PointResult.Figures.Select(figure => Csv.Number(result is null ? null : figure.Of(result))),
                Csv.Text(Printable.Line(result?.Error ?? "")),
            ]);
        }

        return text.ToString();
    }
}
