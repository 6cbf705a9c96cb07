using System.Text.Json.Nodes;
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

    public static bool IsCalibration(string folder) => File.Exists(Path.Combine(folder, FileName)) && !File.Exists(Path.Combine(folder, Control.Results.RunFolder.Manifest));

    public static Page Read(string folder)
    {
        var result = Json.ReadVersioned(Path.Combine(folder, FileName), NewestFormat, Limits.SummaryBytes);
        var (title, radios) = ($"{result.Text("name")}: {(result.Text("mode") == "verify" ? "calibration check" : "calibration")}", Provenance.Radios(result.Items("radios")));
        var rows = result.Items("figures");
        var carriers = rows.Select(row => row.Number("frequency")).Distinct().Count() > 1;
        Figure[] figures = [.. rows.GroupBy(Stem).Select(group => Plot(group.Key, [.. group], radios, carriers)).OfType<Figure>()];
        var body = Html.Join(
        [
            Html.Of($"<header><h1>{title}</h1>{Provenance.Status(result.Text("status"))} {Badge(radios)}<p>{(result.Text("profile") is { } profile ? $"Profile: {profile}" : "No profile was stored.")}</p></header>"),
            result.Text("error") is { } error ? Note(error, "bad") : Html.Empty,
            Section("Steps", Table(
                ["Step", "Cabling", "Result", "Remarks"],
                result.Items("steps").Select(step => new Html[] { step.Text("name"), step.Text("cabling"), Provenance.Status(step.Text("status")), step.Text("message") }))),
            Section("Before and after", Grid(figures)),
            Section("Every figure", rows.Length == 0 ? Html.Empty : Table(["Step", "Quantity", "Where", "Before", "After", "Uncertainty", "Limit", "Unit", "Result"], rows.Select(row => Cells(row, carriers)))),
            Section("Radios", Table(
                ["Radio", "Device", "Settings as read back"],
                result.Items("radios").Select(radio => new Html[] { radio.Text("name"), RadioHealth.Device(radio), RadioHealth.Settings(radio) }))),
            Warnings(result),
            Html.Of($"<footer>Started {result.Text("started")}. Measured by Testbed {result.Text("version")}.</footer>"),
        ]);
        return new(title, body, figures);
    }

    /// <summary>It names a file, so nothing but letters and digits comes from the stored text.</summary>
    private static string Stem(JsonNode? row) => string.Concat($"{row.Text("step")}_{row.Text("quantity")}".Take(80).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));

    private static string Quantity(JsonNode? row) => (row.Text("quantity") ?? "").Replace('_', ' ');

    private static string Where(JsonNode? row, bool withCarrier) =>
        $"{row.Text("node")}{(row.Number("channel") is { } channel ? $"/{channel}" : "")}{(withCarrier ? $" at {row.Number("frequency") / 1e6:0.###} MHz" : "")}";

    private static Html[] Cells(JsonNode? row, bool carriers) =>
    [
        row.Text("step"),
        Quantity(row),
        Where(row, carriers),
        .. "before after uncertainty limit".Split(' ').Select(key => (Html)Fixed(row.Number(key), IsLevel(row) ? 1 : 3)),
        row.Text("unit"),
        Provenance.Status(row.Text("status")),
    ];

    /// <summary>A level is bounded from above; any other quantity in magnitude.</summary>
    private static bool IsLevel(JsonNode? row) => row.Text("unit") is "dBc" or "dBFS";

    private static Figure? Plot(string stem, JsonNode?[] rows, string radios, bool carriers)
    {
        var (level, corrected) = (IsLevel(rows[0]), rows.Any(row => row.Number("after") is not null));
        Curve Values(string label, string key, bool withBars) => new(
            label,
            [.. rows.Select((row, x) => (row.Number(key) ?? double.NaN, withBars && !level ? row.Number("uncertainty") : null) switch { var (y, sigma) => new CurvePoint(x, y, y - sigma, y + sigma) })],
            CurveStyle.Markers);
        IEnumerable<CurvePoint> Bound(int sign) =>
            rows.SelectMany((row, x) => new[] { -0.5, 0.5 }.Select(side => new CurvePoint(x + side, sign * row.Number("limit") ?? double.NaN))).Append(new(0, double.NaN));
        Curve[] values = corrected ? [Values("After", "after", true), Values("Before", "before", false)] : [Values("Measured", "before", true)];
        Curve[] curves = [.. values.Append(new("Limit", [.. Bound(1), .. level ? [] : Bound(-1)], CurveStyle.Reference)).Where(curve => curve.Points.Any(point => double.IsFinite(point.Y)))];
        var x = new ChartAxis(rows.Any(row => row.Number("channel") is not null) ? "Node/channel" : "Node") { Categories = [.. rows.Select(row => Where(row, carriers))] };
        var chart = new Chart($"{Quantity(rows[0])} ({rows[0].Text("step")} step)", x, new(Quantity(rows[0]), rows[0].Text("unit") is { Length: > 0 } unit ? unit : null), curves) { Subtitle = radios, Height = 340 };
        var caption = (corrected ? "After is a second measurement, with the correction." : "Measured, with no correction.") + (level ? "" : " Bars are one standard deviation.");
        return curves.Length == 0 ? null : new(stem, chart, caption);
    }
}
