using System.Globalization;
using System.Xml.Linq;
using Testbed.Reports.Plotting;

namespace Testbed.Cli.Tests;

public class PaperTests
{
    [Fact]
    public void All_six_panels_are_written_and_show_what_the_docs_say()
    {
        using var folder = new TempFolder();
        var panels = Tool.Run("paper", "--seeds", "2", "--out", folder.Path, "--json").Succeeded().Json["panels"]!.AsArray();
        double Late(int panel, string method) => (double)panels[panel]!["results"]!.AsArray().Last(result => (string?)result!["method"] == method)!["gain_share"]!;

        Assert.Equal(["figure1a", "figure1b", "figure2a", "figure2b", "figure3a", "figure3b"], panels.Select(panel => (string)panel!["name"]!));
        Assert.All(panels, panel => Assert.Contains("Sum capacity", XElement.Load(folder[$"{panel!["name"]}.svg"]).Value, StringComparison.Ordinal));
        Assert.StartsWith("MXL,0,1,1,1", File.ReadLines(folder["figure1a.csv"]).ElementAt(1), StringComparison.Ordinal);
        Assert.All(["1a", "2a"], name => Assert.Contains("Capacity − rate", File.ReadAllText(folder[$"figure{name}.svg"]), StringComparison.Ordinal));
        Assert.InRange(LastGap(folder["figure2a_gap.csv"], "MXL") / LastGap(folder["figure2a_gap.csv"], "Simultaneous water-filling"), 0, 0.2);
        Assert.InRange(Late(1, "MXL"), 0.999, 1.00001);
        Assert.InRange(Late(3, "MXL") - Late(3, "Iterative water-filling"), 0.1, 0.5);
        Assert.InRange(Late(4, "mxl-track, causal"), 0.8, 1);
        Assert.InRange(Late(5, "MXL, causal"), -3, Math.Min(0, Late(5, "MXL, same frame") - 0.3));
        Assert.Equal(2, Tool.Run("paper", "--out", folder.Path).ExitCode);
    }

    [Fact]
    public void A_band_is_the_Student_t_interval()
    {
        // Five values with a standard deviation of √2.5, and t(4) = 2.776445.
        var point = Curve.MeanOf("runs", [[1], [2], [3], [4], [5]]).Points[0];
        Assert.Equal(3 + (2.776445 * Math.Sqrt(0.5)), point.High!.Value, 1e-5);
        Assert.Null(Curve.MeanOf("one run", [[1]]).Points[0].High);
    }

    [Fact]
    public void Labels_stay_text_and_odd_data_still_draws()
    {
        const string Label = "=<script>a_{1}&\"用户 📡\u0001";
        Curve[] curves = [CurveOf(Label, [1, double.NaN, double.PositiveInfinity, 1]), CurveOf("empty", []), CurveOf("one", [1], style: CurveStyle.Markers)];
        var chart = new Chart(Label, new("Frame"), new("Rate", "bit/s/Hz"), curves);

        var svg = XElement.Parse(chart.ToSvg());

        Assert.Contains(svg.Descendants(), element => element.Name.LocalName == "text" && element.Value.Replace("\u2060", "", StringComparison.Ordinal).Trim() == Label[..^1]);
        Assert.Contains("Rate (bit/s/Hz)", svg.Value, StringComparison.Ordinal);
        Assert.StartsWith("\"'=<script>", chart.ToCsv().Split('\n')[1], StringComparison.Ordinal);
    }

    [Fact]
    public void Two_charts_on_one_page_share_no_identifier()
    {
        static string[] Ids(int width) =>
            [.. XElement.Parse(new Chart("", new("x"), new("y"), [CurveOf("a", [1, 2])]) { Width = width }.ToSvg()).Descendants().Attributes("id").Select(id => id.Value)];
        Assert.NotEmpty(Ids(400));
        Assert.Empty(Ids(400).Intersect(Ids(800)));
    }

    private static double LastGap(string csv, string method) =>
        double.Parse(File.ReadLines(csv).Select(row => row.Split(',')).Last(cells => cells[0] == method)[2], CultureInfo.InvariantCulture);

    private static Curve CurveOf(string label, double[] values, CurveStyle style = CurveStyle.Line) =>
        new(label, [.. values.Select((y, i) => new CurvePoint(i, y))], style);
}
