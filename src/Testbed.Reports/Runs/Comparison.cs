using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using Testbed.Results;
using static Testbed.Reports.Pages.PageParts;

namespace Testbed.Reports.Runs;

/// <summary>Several runs on one page: their results, their curves, and the settings in which they differ.</summary>
internal sealed class Comparison
{
    private const string Missing = "–";
    private const int MaxKeysInLabel = 2;
    private const int HashDigits = 12;
    private const string MixedScoring =
        "Some of these runs are scored on the true channel and some on an estimate, so their figures are not of one kind.";
    private static readonly string[] RateHeadings = ["Gain share", "Rate", "Capacity", "Uniform", "Achieved", "Gain over uniform"];

    private readonly IReadOnlyList<RunFiles> runs;
    private readonly string[] folders;
    private readonly string[] scorings;

    // Each row is a key, and then its value in each run.
    private readonly string[][] differences;

    // The same for input files that have one name and different contents.
    private readonly string[][] changedFiles;

    public Comparison(IReadOnlyList<RunFiles> runs)
    {
        this.runs = runs;
        folders = FolderNames(runs);
        scorings = [.. runs.Select(run => run.Summary.ScoredOn).OfType<string>().Distinct()];
        var settings = runs.Select(run => run.Settings.ToLookup(setting => setting.Key, setting => setting.Value)).ToArray();
        var rows = runs.SelectMany(run => run.Settings.Select(setting => setting.Key)).Distinct()
            .Select(key => settings.Select(run => run[key].FirstOrDefault(Missing)).Prepend(key).ToArray());
        differences = [.. rows.Where(Differs)];
        var fileKeys = runs.SelectMany(run => run.Manifest.Inputs.Select(input => input.Key)).Except(differences.Select(row => row[0]));
        changedFiles = [.. fileKeys.Select(key => runs.Select(run => Content(run, key)).Prepend(key).ToArray()).Where(Differs)];
    }

    private bool HasGoodput => runs.Any(run => run.Summary.Goodput is not null);

    private string[] Headings => ["Run", "Learner", .. RateHeadings, .. IfGoodput("Goodput"), "Frames used", "Dropped", "Basis"];

    public Page ToPage()
    {
        Figure[] figures = runs.All(run => run.Frames.Used == 0) ? [] :
        [
            Plot(FrameColumns.GainShare, "Gain share", TimeFigures.GainShare, "Each run against its own capacity and uniform power."),
            Plot(FrameColumns.Rate, "Sum rate", TimeFigures.SumRate, "Capacity and uniform power are drawn where all runs share them."),
        ];
        string[][] rows = [.. differences, .. changedFiles];
        var settings = Table(["Key", .. folders], rows.Select(row => row.Select(cell => (Html)cell)));
        var warnings = new WarningList([.. Warnings()]);
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{runs.Count} runs compared</h1>{warnings.Count}</header>"),
            scorings.Length > 1 ? Note(MixedScoring) : Html.Empty,
            warnings.Top,
            Section("Results, in bit/s/Hz", Table(Headings, runs.Zip(folders, Row))),
            Section("Learning", Grid(figures)),
            warnings.Rest,
            Section("Settings that differ", rows.Length == 0 ? Html.Of($"<p>None.</p>") : settings),
        ]);
        return new($"{runs.Count} runs compared", body, figures);
    }

    private static bool Differs(string[] row) => row.Skip(1).Distinct().Count() > 1;

    private static string Content(RunFiles run, string key) =>
        run.Manifest.Inputs.FirstOrDefault(input => input.Key == key)?.Sha256 is { } hash
            ? $"SHA-256 {string.Concat(hash.Take(HashDigits))}"
            : Missing;

    /// <summary>The shortest ends of the folders' paths that tell them apart.</summary>
    private static string[] FolderNames(IReadOnlyList<RunFiles> runs)
    {
        string[][] paths = [.. runs.Select(run => run.Folder.Split(Path.DirectorySeparatorChar))];
        return Enumerable.Range(1, paths.Max(path => path.Length))
            .Select(depth => paths.Select(path => string.Join('/', path.TakeLast(depth))).ToArray())
            .First(ends => ends.Distinct().Count() == runs.DistinctBy(run => run.Folder).Count());
    }

    private static Curve Column(RunFiles run, string label, string column, CurveStyle style) =>
        new(label, [.. run.Frames[column].Points().Select(point => point with { X = point.X - run.Frames.FirstSeconds })], style);

    private T[] IfGoodput<T>(T cell) => HasGoodput ? [cell] : [];

    /// <summary>Each warning once, after the runs that gave it.</summary>
    private IEnumerable<string> Warnings() => runs.Zip(folders)
        .SelectMany(run => run.First.Summary.Warnings.Select(warning => (Warning: warning, Folder: run.Second)))
        .GroupBy(given => given.Warning, given => given.Folder)
        .Select(givers => $"{string.Join(", ", givers)}: {givers.Key}");

    /// <summary>One last draw would not do for a learner that keeps moving. Only runs stored without trials lack the means.</summary>
    private Html[] Row(RunFiles run, string folder)
    {
        var summary = run.Summary;
        var steady = summary.Trials is [{ Rate: not null } main, ..] ? main : null;
        var shown = steady
            ?? new() { GainShare = summary.GainShare, Rate = summary.Rate, Capacity = summary.Capacity, UniformRate = summary.UniformRate };
        var basis = steady is null ? RunReport.Basis(run) : "means over the last two thirds of the run";
        var (used, dropped) = RunReport.FrameCounts(run);
        var status = Html.Join([Provenance.Status(run.Status), new WarningList(summary.Warnings).Count]);
        return
        [
            folder,
            run.Manifest.Algorithm,
            Fixed(shown.GainShare, 3),
            Fixed(shown.Rate, 3),
            Fixed(shown.Capacity, 3),
            Fixed(shown.UniformRate, 3),
            TrialTable.WithInterval(shown.AchievedRate, shown.AchievedRateInterval),
            TrialTable.WithInterval(shown.Gain, shown.GainInterval),
            .. IfGoodput(TrialTable.WithInterval(summary.Goodput, summary.GoodputInterval)),
            $"{used}",
            $"{dropped}",
            Html.Of($"{status} {Provenance.Line(run, scored: true)}; {basis}. {summary.Error}"),
        ];
    }

    /// <summary>The keys that were varied, where they are few and are all that tells the runs apart; otherwise the folders.</summary>
    private string[] Labels()
    {
        string[][] varied = [.. differences.Where(row => row[0] != "name")];
        string Label(int run) => string.Join(", ", varied.Select(row => $"{row[0].Split('.')[^1]} = {row[1 + run]}"));
        string[] labels = [.. Enumerable.Range(0, runs.Count).Select(Label)];
        var areClear = varied.Length <= MaxKeysInLabel && changedFiles.Length == 0 && labels.Distinct().Count() == runs.Count;
        return areClear && !runs.Any(Provenance.RanAnotherLearner) ? labels : folders;
    }

    private Figure Plot(string column, string title, ChartAxis y, string caption)
    {
        Curve Trace(RunFiles run, string label) =>
            Column(run, Provenance.RanAnotherLearner(run) ? $"{label} (on measured channels)" : label, column, CurveStyle.Trace);
        var curves = runs.Zip(Labels(), Trace).Where(curve => curve.HasValues).ToList();
        var shareBenchmarks = runs.Select(run => (run.Summary.UniformRate, run.Summary.Capacity))
            .Distinct()
            .ToArray() is [(not null, not null)];
        if (column == FrameColumns.Rate && shareBenchmarks)
        {
            var longest = runs.MaxBy(run => run.Frames.Used)!;
            curves.Add(Column(longest, "Capacity", FrameColumns.Capacity, CurveStyle.Reference));
            curves.Add(Column(longest, "Uniform power", FrameColumns.UniformRate, CurveStyle.Reference));
        }

        var time = TimeFigures.Time(0, runs.Max(run => run.Frames.LastSeconds - run.Frames.FirstSeconds), "Time since the first frame");
        var subtitle = $"{Provenance.Radios(runs.SelectMany(run => run.Radios))}, {Provenance.Scoring(scorings)}";
        return new(column, new(title, time, y, curves) { Subtitle = subtitle, Height = TimeFigures.Height + (10 * runs.Count) }, caption);
    }
}
