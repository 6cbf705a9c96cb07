using Testbed.Mimo.Learning;
using Testbed.Reports.Plotting;
using Testbed.Results.Sweeps;

namespace Testbed.Reports.Sweeps;

/// <summary>One result against a sweep's first key, with 95% intervals over the seeds: as it is, and as paired differences.</summary>
internal sealed class SweepChart(SweepData data, SweepColumn column)
{
    private const int MaxMarkers = 40;

    /// <summary>The share of a category's width over which its curves are spread.</summary>
    private const double Spread = 0.4;

    /// <summary>Benchmarks that agree this closely are drawn once.</summary>
    private const double SameBenchmark = 0.01;
    private const int MaxBenchmarks = 3;

    private int Trials => column.OfTrial is null ? 1 : Math.Max(1, data.Trials);

    private Series[] AllSeries =>
        [.. Enumerable.Range(0, data.Groups).SelectMany(group => Enumerable.Range(0, Trials).Select(trial => new Series(group, trial)))];

    public Chart Values()
    {
        var curves = DrawEach(AllSeries, Label, Values).Where(curve => curve.HasValues);
        var missing = data.CountMissing(column);
        var remark = missing > 0 ? $"; {missing} of {data.Grid.Count} points have no value" : "";
        var chart = data.ToChart("", SweepAxes.Across(data.Across), SweepAxes.Up(column), [.. curves], remark);
        return column.IsRate ? chart with { Curves = [.. chart.Curves, .. Benchmarks()], HasLegend = true } : chart;
    }

    /// <summary>
    /// Each seed's value less the same seed's in the series that it is compared with, so that what the channel does to both cancels.
    /// A lone series is compared with its own first value. Null where there is nothing to compare.
    /// </summary>
    public Chart? Differences()
    {
        Series[] compared = [.. AllSeries.Where(series => Reference(series) != series)];
        Curve[] curves = compared.Length > 0
            ? [.. DrawEach(compared, DifferenceLabel, (series, x) => Difference(series, x, Reference(series), x))]
            : [Draw($"less that at {data.Across.Label(0)}", x => Difference(default, x, default, 0))];
        var y = SweepAxes.Up(column);
        var hasComparison = compared.Length > 0 || data.Across.Values.Count > 1;
        return hasComparison && curves.Any(curve => curve.HasValues)
            ? data.ToChart(", paired by seed", SweepAxes.Across(data.Across), y with { Quantity = $"{y.Quantity}: difference" }, curves)
            : null;
    }

    private static bool AreAlike(Curve one, Curve other) =>
        one.Points.Zip(other.Points).All(pair => !(Math.Abs(pair.First.Y - pair.Second.Y) > SameBenchmark * pair.First.Y));

    private IEnumerable<double?> Values(Series series, int x) => data.Values(column, data.Cell(x, series.Group), series.Trial);

    private IEnumerable<double?> Difference(Series series, int x, Series reference, int referenceX) =>
        Values(series, x).Zip(Values(reference, referenceX), (value, other) => value - other);

    /// <summary>
    /// Trials are held against uniform power in their own run, or else against its main learner; other series against
    /// the first.
    /// </summary>
    private Series Reference(Series series) =>
        Trials == 1 ? default : series with
        {
            Trial = Enumerable.Range(0, Trials).LastOrDefault(trial => Learner(series with { Trial = trial }) == Learners.Uniform),
        };

    private string Learner(Series series) =>
        data.Learner(data.CellsOf(series.Group), series.Trial) ?? (series.Trial == 0 ? "main learner" : $"trial {series.Trial}");

    private string Label(Series series)
    {
        var settings = data.Settings(series.Group, firstAxis: 1);
        var label = string.Join(", ", Trials > 1 ? settings.Prepend(Learner(series)) : settings);
        return label.Length == 0 && column.IsRate ? Learner(series) : label;
    }

    private string DifferenceLabel(Series series) => $"{Label(series)} − {(Trials > 1 ? Learner(Reference(series)) : Label(default))}";

    /// <summary>Over categories, the curves are drawn side by side.</summary>
    private IEnumerable<Curve> DrawEach(Series[] all, Func<Series, string> label, Func<Series, int, IEnumerable<double?>> values)
    {
        var spread = SweepAxes.Positions(data.Across) is null ? Spread : 0;
        var places = Math.Min(all.Length, SweepData.MaxCurves);
        return all.Select((series, index) => Draw(label(series), x => values(series, x)) with
        {
            Look = data.Look(series.Group, series.Trial),
            Shift = spread * (((index + 0.5) / places) - 0.5),
        });
    }

    private Curve Draw(string label, Func<int, IEnumerable<double?>> values)
    {
        var positions = SweepAxes.Positions(data.Across);
        var points = data.Across.Values.Select((_, x) => MeanEstimate.Of(values(x).OfType<double>()).At(positions?[x] ?? x));
        var style = positions switch
        {
            null => CurveStyle.Markers,
            { Count: > MaxMarkers } => CurveStyle.Line,
            _ => CurveStyle.LineAndMarkers,
        };
        return new(label, [.. points.OrderBy(point => point.X)], style);
    }

    /// <summary>Capacity and uniform power, for each combination of keys that changes them.</summary>
    private IEnumerable<Curve> Benchmarks()
    {
        var capacity = SweepColumn.Named("capacity") with { OfTrial = trial => trial.Capacity };
        var uniform = SweepColumn.Named("uniform_rate") with { OfTrial = trial => trial.UniformRate };
        List<int> groups = [];
        for (var group = 0; group < data.Groups && groups.Count < MaxBenchmarks; group++)
        {
            var own = Benchmark("", capacity, group);
            if (own.HasValues && !groups.Exists(drawn => AreAlike(Benchmark("", capacity, drawn), own)))
            {
                groups.Add(group);
            }
        }

        string Named(string name, int group) =>
            groups.Count == 1 ? name : string.Join(", ", data.Settings(group, firstAxis: 1).Prepend(name));
        return groups.SelectMany(group =>
            new[] { Benchmark(Named("Capacity", group), capacity, group), Benchmark(Named("Uniform power", group), uniform, group) });
    }

    /// <summary>Over categories, a benchmark is a short level line across each.</summary>
    private Curve Benchmark(string label, SweepColumn benchmark, int group)
    {
        var curve = Draw(label, x => data.Values(benchmark, data.Cell(x, group), trial: 0));
        return new(label, [.. curve.Points.Select(mean => new CurvePoint(mean.X, mean.Y))], CurveStyle.Reference)
        {
            LevelHalfWidth = curve.Style == CurveStyle.Markers ? Spread : null,
        };
    }

    private readonly record struct Series(int Group, int Trial);
}
