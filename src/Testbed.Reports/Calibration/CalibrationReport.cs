using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Runs;
using Testbed.Results;
using static Testbed.Reports.Pages.PageParts;

namespace Testbed.Reports.Calibration;

/// <summary>The page of a calibration: each quantity before and after its correction, against its limit.</summary>
internal sealed class CalibrationReport(CalibrationSummary summary)
{
    private const int PlotHeight = 380;
    private readonly string radios = Provenance.Radios(summary.Radios);
    private readonly bool hasSeveralCarriers = summary.Figures.DistinctBy(row => row.FrequencyHz).Count() > 1;

    public static Page Create(CalibrationSummary summary) => new CalibrationReport(summary).ToPage();

    private static Curve Limits(CalibrationFigure[] rows, ChartAxis x)
    {
        var limits = rows.Select(row => row.Limit)
            .OfType<double>()
            .SelectMany(limit => rows[0].IsLevel() ? [limit] : new[] { limit, -limit });
        CurvePoint[] Line(double limit) => [new(x.Minimum ?? -0.5, limit), new(x.Maximum ?? rows.Length - 0.5, limit), new(0, double.NaN)];
        return new("Limit", [.. limits.Distinct().SelectMany(Line)], CurveStyle.Reference);
    }

    private Page ToPage()
    {
        var title = $"{summary.Name}: {(summary.Mode == CalibrationSummary.Verify ? "calibration check" : "calibration")}";
        var profile = summary.Profile is null ? "No profile was stored." : $"Profile: {summary.Profile}";
        var isCorrected = summary.Figures.ToLookup(row => row.After is not null);
        Figure[] figures = [.. isCorrected[true].GroupBy(row => row.FileStem()).Select(group => Plot(group.Key, [.. group]))];
        var steps = summary.Steps.Select(step => new Html[] { step.Name, step.Cabling, Provenance.Status(step.Status), step.Message });
        var devices = summary.Radios.Select(radio => new Html[] { radio.Name, RadioHealth.Device(radio), RadioHealth.Settings(radio) });
        var warnings = new WarningList(summary.Warnings);
        var badges = Html.Join([Provenance.Status(summary.Status), warnings.Count, Badge(radios)]);
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{title}</h1>{badges}<p>{profile}</p></header>"),
            summary.Error is { } error ? Note(error, "bad") : Html.Empty,
            warnings.Top,
            Section("Steps", Table(["Step", "Cabling", "Result", "Remarks"], steps)),
            Section("Before and after", Grid(figures)),
            Section("Corrected", Rows(isCorrected[true], ["Before", "After"], row => [row.Before, row.After])),
            Section("Only measured", Rows(isCorrected[false], ["Value"], row => [row.Before])),
            Section("Radios", Table(["Radio", "Device", "Settings as read back"], devices)),
            warnings.Rest,
            Html.Of($"<footer>Started {summary.Started}. Measured by Testbed {summary.Version}.</footer>"),
        ]);
        return new(title, body, figures);
    }

    private Html Rows(IEnumerable<CalibrationFigure> rows, string[] headings, Func<CalibrationFigure, double?[]> values)
    {
        Html[] Cells(CalibrationFigure row) =>
        [
            row.Step,
            row.Title(),
            hasSeveralCarriers ? $"{row.Place()} at {row.FrequencyHz / 1e6:0.###} MHz" : row.Place(),
            .. values(row).Append(row.Uncertainty).Append(row.Limit).Select(number => (Html)Fixed(number, row.IsLevel() ? 1 : 3)),
            row.Unit,
            Provenance.Status(row.Status),
        ];
        return rows.Any()
            ? Table(["Step", "Quantity", "Where", .. headings, "Uncertainty", "Limit", "Unit", "Result"], rows.Select(Cells))
            : Html.Empty;
    }

    private Figure Plot(string stem, CalibrationFigure[] rows)
    {
        var first = rows[0];
        var x = Across(rows);
        Curve[] curves =
        [
            Marks("After", rows, row => row.After, withBars: !first.IsLevel()),
            Marks("Before", rows, row => row.Before, withBars: false),
            Marks("Measurement's own error", rows, row => row.IsLevel() ? row.Uncertainty : null, withBars: false),
            Limits(rows, x),
        ];
        var y = new ChartAxis(first.Title(), string.IsNullOrEmpty(first.Unit) ? null : first.Unit);
        var chart = new Chart(first.Title(), x, y, [.. curves.Where(curve => curve.HasValues)])
        {
            Subtitle = $"{first.Step} step, {radios}",
            Height = PlotHeight,
        };
        return new(
            stem,
            chart,
            $"After is a second measurement, with the correction{(first.IsLevel() ? "" : "; bars are one standard deviation")}.");
    }

    /// <summary>Over several carriers the channels share one plot against frequency.</summary>
    private ChartAxis Across(CalibrationFigure[] rows)
    {
        if (!hasSeveralCarriers)
        {
            return new("Node/channel") { Categories = [.. rows.Select(row => row.Place())] };
        }

        var lowMhz = rows.Min(row => row.FrequencyHz) / 1e6;
        var highMhz = rows.Max(row => row.FrequencyHz) / 1e6;
        var margin = Math.Max(1, (highMhz - lowMhz) / 20);
        return new("Carrier", "MHz") { Minimum = lowMhz - margin, Maximum = highMhz + margin };
    }

    private Curve Marks(string label, CalibrationFigure[] rows, Func<CalibrationFigure, double?> value, bool withBars)
    {
        CurvePoint Mark(CalibrationFigure row, int index)
        {
            var bar = withBars ? row.Uncertainty : null;
            return new(hasSeveralCarriers ? row.FrequencyHz / 1e6 : index, value(row) ?? double.NaN, value(row) - bar, value(row) + bar);
        }

        return new(label, [.. rows.Select(Mark)], CurveStyle.Markers);
    }
}
