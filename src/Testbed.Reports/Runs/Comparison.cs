using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using static Testbed.Reports.Pages.Page;

namespace Testbed.Reports.Runs;

/// <summary>Several runs on one page: their results, their curves, and the settings in which they differ.</summary>
internal sealed class Comparison(IReadOnlyList<RunFiles> runs)
{
    private readonly string[] labels = Labels(runs);
    private readonly string[] scorings = [.. runs.Select(run => run.Summary.ScoredOn).OfType<string>().Distinct()];

    public Page ToPage()
    {
        Figure[] figures = runs.All(run => run.Frames.Used == 0) ? [] :
        [
            Plot("gain_share", "Gain share", TimeFigures.GainShare, "Each run against its own capacity and uniform power."),
            Plot("rate", "Sum rate", TimeFigures.SumRate, "Capacity and uniform power are drawn where all runs share them."),
        ];
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{runs.Count} runs compared</h1></header>"),
            scorings.Length > 1 ? Note("Some of these runs are scored on the true channel and some on an estimate, so their figures are not of one kind.") : Html.Empty,
            Section("Results", Results()),
            Section("Learning", Grid(figures)),
            Section("Settings that differ", Differences()),
        ]);
        return new($"{runs.Count} runs compared", body, figures);
    }

    /// <summary>The shortest ends of the folders' paths that tell them apart.</summary>
    private static string[] Labels(IReadOnlyList<RunFiles> runs)
    {
        string[][] paths = [.. runs.Select(run => run.Folder.Split(Path.DirectorySeparatorChar))];
        return Enumerable.Range(1, paths.Max(path => path.Length))
            .Select(depth => paths.Select(path => string.Join('/', path.TakeLast(depth))).ToArray())
            .First(ends => ends.Distinct().Count() == runs.DistinctBy(run => run.Folder).Count());
    }

    private static Curve Column(RunFiles run, string label, string column, CurveStyle style) =>
        new(label, [.. run.Frames[column].Points().Select(point => point with { X = point.X - run.Frames.FirstSeconds })], style);

    private Figure Plot(string column, string title, ChartAxis y, string caption)
    {
        var curves = runs.Zip(labels, (run, label) => Column(run, Provenance.RanAnotherLearner(run) ? $"{label} (on measured channels)" : label, column, CurveStyle.Trace)).Where(curve => curve.HasValues).ToList();
        if (column == "rate" && runs.Select(run => (run.Summary.UniformRate, run.Summary.Capacity)).Distinct().ToArray() is [(not null, not null)])
        {
            var longest = runs.MaxBy(run => run.Frames.Used)!;
            curves.AddRange(Column(longest, "Capacity", "capacity", CurveStyle.Reference), Column(longest, "Uniform power", "uniform_rate", CurveStyle.Reference));
        }

        var time = TimeFigures.Time(0, runs.Max(run => run.Frames.LastSeconds - run.Frames.FirstSeconds), "Time since the first frame");
        var subtitle = $"{Provenance.Radios(runs.SelectMany(run => run.Radios))}, {Provenance.Scoring(scorings)}";
        return new(column, new(title, time, y, curves) { Subtitle = subtitle, Height = 420 + (20 * (runs.Count / 2)) }, caption);
    }

    private Html Results() => Table(
        ["Run", "Learner", "Gain share", "Rate (bit/s/Hz)", "Capacity", "Uniform", "Measured", "Frames used", "Dropped", "Basis"],
        runs.Zip(labels, (run, label) => (Html[])
        [
            label,
            run.Manifest.Algorithm,
            Fixed(run.Summary.GainShare, 3),
            Fixed(run.Summary.Rate, 3),
            Fixed(run.Summary.Capacity, 3),
            Fixed(run.Summary.UniformRate, 3),
            Fixed(run.Summary.MeasuredRate, 3),
            $"{RunReport.FrameCounts(run).Used}",
            $"{RunReport.FrameCounts(run).Dropped}",
            Html.Of($"{Provenance.Status(run.Status)} {Provenance.Line(run, scored: true)}; {RunReport.Basis(run)}. {run.Summary.Error}"),
        ]));

    private Html Differences()
    {
        var settings = runs.Select(run => run.Settings.ToLookup(setting => setting.Key, setting => setting.Value)).ToArray();
        var rows = runs.SelectMany(run => run.Settings.Select(setting => setting.Key)).Distinct()
            .Select(key => settings.Select(run => run[key].FirstOrDefault("–")).Prepend(key).ToArray())
            .Where(row => row.Skip(1).Distinct().Count() > 1).ToArray();
        return rows.Length == 0 ? Html.Of($"<p>None.</p>") : Table(["Key", .. labels], rows.Select(row => row.Select(cell => (Html)cell)));
    }
}
