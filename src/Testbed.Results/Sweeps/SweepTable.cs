using System.Text;
using Testbed.Text;

namespace Testbed.Results.Sweeps;

/// <summary>sweep.csv: a row for every point of the grid, in order, whoever ran it and whenever.</summary>
internal static class SweepTable
{
    public const string FileName = "sweep.csv";

    public static string Format(SweepGrid grid, IReadOnlyList<PointResult?> results)
    {
        var compared = Enumerable.Range(0, results.Max(result => result?.Trials.Count ?? 0)).Skip(1);
        Column[] columns =
        [
            new("point", point => $"{point}"),
            .. grid.Axes.Select((axis, index) => new Column(axis.Key, point => axis.Cell(grid.ValueIndex(grid.Cell(point), index)))),
            new("seed", point => $"{grid.Seed(point)}"),
            new("status", point => results[point]?.Status ?? "missing"),
            Text("scored_on", result => result.ScoredOn),
            Text("simulated", result => result.Simulated?.ToString().ToLowerInvariant()),
            .. SweepColumn.OfRun.Select(column => Number(column.Name, column.OfPoint)),
            Text("error", result => result.Error),
            .. SweepColumn.OfTrials.Concat(SweepColumn.OfPayload).Select(column => Number(column.Name, column.OfPoint)),
            .. compared.SelectMany(OfTrial),
            Text("warnings", result => string.Join(" | ", result.Warnings)),
        ];
        var text = new StringBuilder().AppendJoin(',', columns.Select(column => Csv.Text(column.Name))).Append('\n');
        for (var point = 0; point < results.Count; point++)
        {
            text.AppendJoin(',', columns.Select(column => column.Cell(point))).Append('\n');
        }

        return text.ToString();

        Column Text(string name, Func<PointResult, string?> read) =>
            new(name, point => results[point] is { } result ? Csv.Text(Printable.Line(read(result) ?? "")) : "");

        Column Number(string name, Func<PointResult, double?> read) =>
            new(name, point => results[point] is { } result ? Csv.Number(read(result)) : "");

        IEnumerable<Column> OfTrial(int index) =>
        [
            Text($"trial{index}_algorithm", result => result.Trials.ElementAtOrDefault(index)?.Algorithm),
            .. SweepColumn.OfTrials.Select(column =>
                Number(
                    $"trial{index}_{column.Name}",
                    result => index < result.Trials.Count ? column.OfTrial!(result.Trials[index]) : null)),
        ];
    }

    private sealed record Column(string Name, Func<int, string> Cell);
}
