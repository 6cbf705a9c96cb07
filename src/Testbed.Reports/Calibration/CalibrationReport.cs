using Testbed.Control.Results;
using Testbed.Reports.Pages;
using Testbed.Reports.Plotting;
using Testbed.Reports.Reading;
using Testbed.Reports.Runs;
using Testbed.Text;
using static Testbed.Reports.Pages.Page;

namespace Testbed.Reports.Calibration;

/// <summary>The page of a calibration: each quantity before and after its correction, against its limit.</summary>
internal static class CalibrationReport
{
    private const string FileName = "calibration.json";
    private const int NewestFormat = 1;

    public static bool IsCalibration(string folder) => File.Exists(Path.Combine(folder, FileName)) && !File.Exists(Path.Combine(folder, RunFolder.Manifest));

    public static Page Read(string folder)
    {
        var result = Json.ReadVersioned(Path.Combine(folder, FileName), NewestFormat, Limits.SummaryBytes);
        var (title, radios) = ($"{result.Text("name")}: {(result.Text("mode") == "verify" ? "calibration check" : "calibration")}", Provenance.Radios(result.Items("radios")));
        StoredFigure[] rows = [.. result.Items("figures").Select(row => new StoredFigure(row))];
        var (carriers, corrected) = (rows.DistinctBy(row => row.FrequencyHz).Count() > 1, rows.ToLookup(row => row.After is not null));
        Figure[] figures = [.. corrected[true].GroupBy(row => row.FileStem).Select(group => Plot(group.Key, [.. group], radios, carriers))];
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{title}</h1>{Provenance.Status(result.Text("status"))} {Badge(radios)}<p>{(result.Text("profile") is { } profile ? $"Profile: {profile}" : "No profile was stored.")}</p></header>"),
            result.Text("error") is { } error ? Note(error, "bad") : Html.Empty,
            Section("Steps", Table(
                ["Step", "Cabling", "Result", "Remarks"],
                result.Items("steps").Select(step => new Html[] { step.Text("name"), step.Text("cabling"), Provenance.Status(step.Text("status")), step.Text("message") }))),
            Section("Before and after", Grid(figures)),
            Section("Corrected", Figures(corrected[true], ["Before", "After", "Uncertainty", "Limit"], row => [row.Before, row.After, row.Uncertainty, row.Limit], carriers)),
            Section("Only measured", Figures(corrected[false], ["Value", "Uncertainty", "Limit"], row => [row.Before, row.Uncertainty, row.Limit], carriers)),
            Section("Radios", Table(
                ["Radio", "Device", "Settings as read back"],
                result.Items("radios").Select(radio => new Html[] { radio.Text("name"), RadioHealth.Device(radio), RadioHealth.Settings(radio) }))),
            Warnings(result),
            Html.Of($"<footer>Started {result.Text("started")}. Measured by Testbed {result.Text("version")}.</footer>"),
        ]);
        return new(title, body, figures);
    }

    private static Html Figures(IEnumerable<StoredFigure> rows, string[] headings, Func<StoredFigure, double?[]> numbers, bool carriers) => !rows.Any() ? Html.Empty : Table(
        ["Step", "Quantity", "Where", .. headings, "Unit", "Result"],
        rows.Select(row => (Html[])
        [
            row.Step,
            row.Quantity,
            carriers ? $"{row.Place} at {row.FrequencyHz / 1e6:0.###} MHz" : row.Place,
            .. numbers(row).Select(number => (Html)Fixed(number, row.IsLevel ? 1 : 3)),
            row.Unit,
            Provenance.Status(row.Status),
        ]));

    /// <summary>Over several carriers the channels share one plot against frequency.</summary>
    private static Figure Plot(string stem, StoredFigure[] rows, string radios, bool carriers)
    {
        var first = rows[0];
        Curve Marks(string label, Func<StoredFigure, double?> value, bool withBars = false) => new(
            label,
            [.. rows.Select((row, index) => new CurvePoint(
                carriers ? row.FrequencyHz / 1e6 : index, value(row) ?? double.NaN, withBars ? value(row) - row.Uncertainty : null, withBars ? value(row) + row.Uncertainty : null))],
            CurveStyle.Markers);
        var (lowMhz, highMhz) = (rows.Min(row => row.FrequencyHz) / 1e6, rows.Max(row => row.FrequencyHz) / 1e6);
        var margin = Math.Max(1, (highMhz - lowMhz) / 20);
        ChartAxis x = carriers ? new("Carrier", "MHz") { Minimum = lowMhz - margin, Maximum = highMhz + margin } : new("Node/channel") { Categories = [.. rows.Select(row => row.Place)] };
        var limits = rows.Select(row => row.Limit).OfType<double>().SelectMany(limit => first.IsLevel ? [limit] : new[] { limit, -limit }).Distinct();
        Curve[] curves =
        [
            Marks("After", row => row.After, withBars: !first.IsLevel),
            Marks("Before", row => row.Before),
            Marks("Measurement's own error", row => row.IsLevel ? row.Uncertainty : null),
            new("Limit", [.. limits.SelectMany(limit => new CurvePoint[] { new(x.Minimum ?? -0.5, limit), new(x.Maximum ?? rows.Length - 0.5, limit), new(0, double.NaN) })], CurveStyle.Reference),
        ];
        var chart = new Chart(first.Quantity, x, new(first.Quantity, first.Unit), [.. curves.Where(curve => curve.HasValues)]) { Subtitle = $"{first.Step} step, {radios}", Height = 380 };
        return new(stem, chart, $"After is a second measurement, with the correction{(first.IsLevel ? "" : "; bars are one standard deviation")}.");
    }
}
