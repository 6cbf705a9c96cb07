using Testbed.Reports.Plotting;
using Testbed.Reports.Runs;
using Testbed.Results;
using Testbed.Results.Sweeps;

namespace Testbed.Reports.Sweeps;

/// <summary>A sweep's figure: one result against the first key, a curve for each combination of the others, and 95% intervals over the seeds.</summary>
internal static class SweepChart
{
    public const string FileName = "sweep.svg";
    private const int MostCurves = 2 * ChartSeries.DistinctColors;
    private const int MostMarkers = 40;
    private const double LogarithmicSpan = 50;

    private static readonly (string Ending, string Unit)[] Units =
    [
        ("_dbfs", "dBFS"), ("_db", "dB"), ("_hz", "Hz"), ("_mps", "m/s"), ("_ppm", "ppm"), ("_samples", "samples"),
        ("frequency", "Hz"), ("bandwidth", "Hz"), ("sample_rate", "S/s"), ("period", "s"), ("_time", "s"),
    ];

    /// <summary><paramref name="column"/> is one of <see cref="PointResult.Figures"/>.</summary>
    public static Chart Create(SweepManifest sweep, IReadOnlyList<PointResult?> results, string column)
    {
        var (grid, value) = (sweep.Grid, PointResult.Figures.First(figure => figure.Name == column).Of);
        var across = grid.Axes.Count > 0 ? grid.Axes[0] : new("Experiment", [$"\"{sweep.Name}\""]);
        var numbers = across.Values.Count > 1 ? across.Numbers : null;
        var count = grid.Cells / across.Values.Count;
        double? Value(int point) => results[point] is { Status: Outcomes.Completed } result ? value(result) : null;
        Curve Line(int curve)
        {
            var points = across.Values.Select((_, x) =>
            {
                var mean = MeanEstimate.Of(Enumerable.Range(((x * count) + curve) * grid.Seeds, grid.Seeds).Select(Value).OfType<double>());
                return mean.At(numbers?[x] ?? x + (0.4 * (((curve + 0.5) / Math.Min(count, MostCurves)) - 0.5)));
            });
            var label = grid.Axes.Index().Skip(1).Select(axis => $"{axis.Item.Key.Split('.')[^1]} = {axis.Item.Label(grid.ValueIndex(curve * grid.Seeds, axis.Index))}");
            return new(string.Join(", ", label), [.. points.OrderBy(point => point.X)], numbers is null ? CurveStyle.Markers : numbers.Count > MostMarkers ? CurveStyle.Line : CurveStyle.LineAndMarkers);
        }

        var without = Enumerable.Range(0, grid.Count).Count(point => Value(point) is null);
        var title = $"{sweep.Name}: {(grid.Seeds > 1 ? $"mean of {grid.Seeds} seeds, 95% intervals" : "one seed")}{(count > MostCurves ? $", {MostCurves} of {count} curves" : "")}";
        var subtitle = $"{Provenance.Radios(results.Select(result => result?.Simulated).OfType<bool>())}, {Provenance.Scoring(results.Select(result => result?.ScoredOn))}"
            + (without > 0 ? $"; {without} of {grid.Count} points have no value" : "");
        return new(title, Across(across, numbers), Up(column), [.. Enumerable.Range(0, Math.Min(count, MostCurves)).Select(Line)])
        {
            Subtitle = subtitle,
            HasLegend = grid.Axes.Count > 1,
            Height = 440 + (10 * Math.Min(count, MostCurves)),
        };
    }

    private static ChartAxis Across(SweepAxis axis, IReadOnlyList<double>? numbers)
    {
        if (numbers is null)
        {
            return new(axis.Key) { Categories = [.. axis.Values.Select((_, index) => axis.Label(index))] };
        }

        // Values that grow by a factor, not by a step, would crowd at the left.
        var (sorted, unit) = (numbers.Order().ToArray(), Array.Find(Units, known => axis.Key.EndsWith(known.Ending, StringComparison.Ordinal)).Unit);
        var logarithmic = sorted[0] > 0 && sorted[^1] >= LogarithmicSpan * sorted[0] && sorted[sorted.Length / 2] < sorted[^1] / 4 && unit is not ("dB" or "dBFS");
        var margin = (sorted[^1] - sorted[0]) / 40;
        return new(axis.Key, unit) { Logarithmic = logarithmic, Minimum = logarithmic ? sorted[0] / 1.2 : sorted[0] - margin, Maximum = logarithmic ? sorted[^1] * 1.2 : sorted[^1] + margin };
    }

    private static ChartAxis Up(string column) => column switch
    {
        "gain_share" => TimeFigures.GainShare,
        "rate" => TimeFigures.SumRate,
        _ => new(char.ToUpperInvariant(column[0]) + column[1..].Replace('_', ' '), column.StartsWith("frames", StringComparison.Ordinal) ? null : TimeFigures.SumRate.Unit),
    };
}
