using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Runs;
using Testbed.Results;
using static Testbed.Reports.Pages.PageParts;

namespace Testbed.Reports.Surveys;

/// <summary>The page of a survey: each carrier's level and busy time, and the one recommended.</summary>
internal sealed class SurveyReport(SurveySummary summary)
{
    private const int PlotHeight = 380;
    private const double MinLevelRangeDb = 10;

    public static Page Create(SurveySummary summary) => new SurveyReport(summary).ToPage();

    private static Html[] Cells(SurveyCarrier carrier) =>
    [
        Fixed(carrier.FrequencyHz / 1e6, 3),
        Fixed(100 * carrier.BusyShare, 1),
        Fixed(carrier.LevelDbfs, 1) + (carrier.IsOverloaded ? ", overloaded" : ""),
        Fixed(carrier.FloorDbfs, 1),
        Fixed(carrier.BurstDbfs, 1),
        Fixed(carrier.SpurDb, 1),
        Fixed(carrier.SpurOffsetHz / 1e3, 1),
    ];

    private Page ToPage()
    {
        var title = $"{summary.Name}: survey";
        var radios = Provenance.Radios(summary.Radios);
        var conditions = $"{radios}, {summary.SampleRateHz / 1e6:0.######} MS/s, {summary.DwellSeconds * 1e3:0.#} ms on each carrier";
        var verdict = summary.Recommended is { } best
            ? $"Recommended: {best.FrequencyHz / 1e6:0.######} MHz, which was busy {best.BusyShare:0.#%} of the time."
            : "No carrier is recommended.";
        Figure[] figures = summary.Carriers.Count == 0 ? [] : [Levels(conditions), BusyTime(conditions)];
        string[] headings =
            ["Carrier (MHz)", "Busy (%)", "Level (dBFS)", "Floor (dBFS)", "Bursts (dBFS)", "Spur over noise (dB)", "Spur offset (kHz)"];
        var warnings = new WarningList(summary.Warnings);
        var badges = Html.Join([Provenance.Status(summary.Status), warnings.Count, Badge(radios)]);
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{title}</h1>{badges}<p>{verdict}</p></header>"),
            summary.Error is { } error ? Note(error, "bad") : Html.Empty,
            warnings.Top,
            Section("The band", Grid(figures)),
            warnings.Rest,
            Section("Carriers", Table(headings, summary.Carriers.Select(Cells))),
        ]);
        return new(title, body, figures);
    }

    private Figure Levels(string conditions)
    {
        Curve[] curves =
        [
            Across("Mean level", carrier => carrier.LevelDbfs, CurveStyle.Line),
            Across("Between bursts", carrier => carrier.FloorDbfs, CurveStyle.Line),
            Across("Bursts while on", carrier => carrier.BurstDbfs, CurveStyle.Markers),
            Recommendation(carrier => carrier.LevelDbfs),
        ];
        var lowest = Math.Floor(summary.Carriers.Min(carrier => carrier.FloorDbfs)) - 1;
        var highest = summary.Carriers.Max(carrier => Math.Max(carrier.LevelDbfs, carrier.BurstDbfs ?? lowest));
        var y = new ChartAxis("Level", "dBFS")
        {
            Minimum = lowest,
            Maximum = Math.Max(Math.Ceiling(highest) + 1, lowest + MinLevelRangeDb),
        };
        return new("level", Plot("Level", y, curves, conditions), "The power in the sampled band around each carrier.");
    }

    private Figure BusyTime(string conditions)
    {
        Curve[] curves =
        [
            Across("Busy", carrier => 100 * carrier.BusyShare, CurveStyle.Line),
            Recommendation(carrier => 100 * carrier.BusyShare),
        ];
        var y = new ChartAxis("Busy time", "%") { Minimum = -2, Maximum = 102 };
        return new("busy", Plot("Busy time", y, curves, conditions), "The share of the time that another signal stood above the noise.");
    }

    private static Chart Plot(string title, ChartAxis y, Curve[] curves, string conditions) =>
        new(title, new("Carrier", "MHz"), y, [.. curves.Where(curve => curve.HasValues)]) { Subtitle = conditions, Height = PlotHeight };

    private Curve Across(string label, Func<SurveyCarrier, double?> value, CurveStyle style) =>
        new(label, [.. summary.Carriers.Select(carrier => new CurvePoint(carrier.FrequencyHz / 1e6, value(carrier) ?? double.NaN))], style);

    private Curve Recommendation(Func<SurveyCarrier, double> value) =>
        Across("Recommended", carrier => carrier.FrequencyHz == summary.RecommendedHz ? value(carrier) : null, CurveStyle.Markers);
}
