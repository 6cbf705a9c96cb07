using Testbed.Reports.Plotting;
using Testbed.Reports.Runs;
using Testbed.Results;
using Testbed.Results.Sweeps;

namespace Testbed.Reports.Sweeps;

/// <summary>
/// A sweep's results as its plots see them: the first key runs across, and each combination of the others has a curve
/// for each trial.
/// </summary>
internal sealed class SweepData(SweepManifest sweep, IReadOnlyList<PointResult?> results)
{
    public const int MaxCurves = 2 * ChartSeries.DistinctColors;
    private const int BaseHeight = 440;
    private const int HeightPerCurve = 10;

    public SweepGrid Grid => sweep.Grid;

    public SweepAxis Across { get; } = sweep.Grid.Axes.Count > 0 ? sweep.Grid.Axes[0] : new("Experiment", [$"\"{sweep.Name}\""]);

    /// <summary>The combinations of the keys after the first.</summary>
    public int Groups => Grid.Cells / Across.Values.Count;

    /// <summary>0 where the points were stored without trials.</summary>
    public int Trials { get; } = results.Max(result => result?.Trials.Count ?? 0);

    public int Cell(int x, int group) => (x * Groups) + group;

    /// <summary>The look of a group's trial, which is the same in every plot.</summary>
    public int Look(int group, int trial) => (group * Math.Max(1, Trials)) + trial;

    /// <summary>A cell's result for each seed; null where it did not complete.</summary>
    public IEnumerable<PointResult?> Seeds(int cell) =>
        Enumerable.Range(0, Grid.Seeds)
            .Select(seed => results[Grid.Point(cell, seed)] is { Status: Outcomes.Completed } result ? result : null);

    /// <summary>A trial's steady-state mean for each seed, where the column and the stored points have one.</summary>
    public IEnumerable<double?> Values(SweepColumn column, int cell, int trial) =>
        Seeds(cell).Select(result => Value(column, result, trial));

    /// <summary>The points that give no value.</summary>
    public int CountMissing(SweepColumn column) =>
        Enumerable.Range(0, Grid.Cells).Sum(cell => Values(column, cell, 0).Count(value => value is null));

    /// <summary>The learner of a trial; null where the cells do not agree on it.</summary>
    public string? Learner(IEnumerable<int> cells, int trial) =>
        cells.SelectMany(Seeds)
            .Select(result => result?.Trials.ElementAtOrDefault(trial)?.Algorithm)
            .OfType<string>()
            .Distinct()
            .ToArray() is [var one] ? one : null;

    public IEnumerable<int> CellsOf(int group) => Across.Values.Select((_, x) => Cell(x, group));

    /// <summary>
    /// A cell's values of the keys from <paramref name="firstAxis"/> on, each key by the shortest end that tells it apart.
    /// </summary>
    public IEnumerable<string> Settings(int cell, int firstAxis)
    {
        static string Last(SweepAxis axis) => axis.Key.Split('.')[^1];
        string Name(SweepAxis axis) => Grid.Axes.Count(other => Last(other) == Last(axis)) > 1 ? axis.Key : Last(axis);
        return Grid.Axes.Index()
            .Skip(firstAxis)
            .Select(axis => $"{Name(axis.Item)} = {axis.Item.Label(Grid.ValueIndex(cell, axis.Index))}");
    }

    public Chart ToChart(string subject, ChartAxis x, ChartAxis y, IReadOnlyList<Curve> curves, string remark = "")
    {
        var seeds = Grid.Seeds > 1 ? $"mean of {Grid.Seeds} seeds, 95% intervals" : "one seed";
        var cut = curves.Count > MaxCurves ? $", {MaxCurves} of {curves.Count} curves" : "";
        var radios = Provenance.Radios(results.Select(result => result?.Simulated).OfType<bool>());
        return new($"{sweep.Name}{subject}: {seeds}{cut}", x, y, [.. curves.Take(MaxCurves)])
        {
            Subtitle = $"{radios}, {Provenance.Scoring(results.Select(result => result?.ScoredOn))}{remark}",
            HasLegend = curves.Any(curve => curve.Label.Length > 0),
            Height = BaseHeight + (HeightPerCurve * Math.Min(curves.Count, MaxCurves)),
        };
    }

    private double? Value(SweepColumn column, PointResult? result, int trial)
    {
        if (result is null)
        {
            return null;
        }

        if (column.OfTrial is null || Trials == 0)
        {
            return column.OfPoint(result);
        }

        return trial < result.Trials.Count ? column.OfTrial(result.Trials[trial]) : null;
    }
}
