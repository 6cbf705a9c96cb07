using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using Testbed.Hashing;

namespace Testbed.Reports.Plotting;

/// <summary>Draws a <see cref="Chart"/> with OxyPlot in the house style.</summary>
internal static partial class SvgChart
{
    private const int LongestLabel = 40;
    private const int LongestTitle = 90;

    public static string Render(Chart chart)
    {
        var model = new PlotModel
        {
            Title = Plain(chart.Title),
            Subtitle = chart.Subtitle is null ? null : Plain(chart.Subtitle),
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            TitleFontSize = 15,
            SubtitleFontSize = 12,
            Background = OxyColors.White,
            Padding = new(10, 8, 18, 8),
            Culture = CultureInfo.InvariantCulture,
            Axes = { Axis(chart.X, AxisPosition.Bottom, chart.Width), Axis(chart.Y, AxisPosition.Left, chart.Height) },
            Legends = { Legend() },
        };
        model.IsLegendVisible = chart.HasLegend;
        ChartSeries.AddCurves(model, chart.Curves, label => Plain(label, LongestLabel));
        if (chart.Map is { } map)
        {
            ChartSeries.AddMap(model, map, Plain(map.Scale.Title));
        }

        var exporter = new SvgExporter { Width = chart.Width, Height = chart.Height, IsDocument = false, UseVerticalTextAlignmentWorkaround = true, TextMeasurer = new RoomyText() };
        return Finish(exporter.ExportToString(model), chart);
    }

    private static Axis Axis(ChartAxis source, AxisPosition position, int pixels)
    {
        Axis axis = source.Logarithmic ? new LogarithmicAxis() : new LinearAxis();
        (axis.Position, axis.Title, axis.AxisTitleDistance) = (position, Plain(source.Title), 10);
        (axis.Minimum, axis.Maximum) = (source.Minimum ?? double.NaN, source.Maximum ?? double.NaN);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinorTickSize) = (LineStyle.Solid, OxyColor.Parse("#E6E6E6"), 0);
        axis.MinimumPadding = axis.MaximumPadding = position == AxisPosition.Left ? 0.04 : 0;
        axis.IntervalLength = position == AxisPosition.Left ? 32 : 60;

        // Values that differ by rounding alone would give ticks that all read the same.
        axis.MinimumRange = source.Logarithmic ? 0 : 1e-6;
        if (source.Categories is { } names)
        {
            Name(axis, [.. names.Select(name => Plain(name, position == AxisPosition.Left ? 28 : 16))], pixels);
        }

        return axis;
    }

    /// <summary>Labels as many of the positions as there is room for.</summary>
    private static void Name(Axis axis, string[] names, int pixels)
    {
        var needed = axis.Position == AxisPosition.Left ? 26 : 12 + (9 * names.Select(name => name.Length).DefaultIfEmpty().Max());
        (axis.Minimum, axis.Maximum) = (-0.5, Math.Max(1, names.Length) - 0.5);
        axis.MajorStep = axis.MinorStep = Math.Max(1, Math.Ceiling(names.Length * needed / (0.9 * pixels)));
        axis.LabelFormatter = position => names.ElementAtOrDefault((int)Math.Round(position)) ?? "";
        (axis.StartPosition, axis.EndPosition) = axis.Position == AxisPosition.Left ? (1, 0) : (0, 1);
    }

    private static Legend Legend() => new()
    {
        LegendPlacement = LegendPlacement.Outside,
        LegendPosition = LegendPosition.BottomCenter,
        LegendOrientation = LegendOrientation.Horizontal,
        LegendSymbolLength = 32,
        LegendItemSpacing = 18,
        LegendLineSpacing = 6,
        LegendFontSize = 12,
    };

    /// <summary>Keeps a user's text as text: no character that XML forbids, and a word joiner where OxyPlot would see a sub- or superscript.</summary>
    private static string Plain(string text, int longest = LongestTitle) =>
        string.Concat(text.EnumerateRunes().Take(longest + 1).Select((rune, index) => index == longest ? "…" : Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? " " : rune.ToString()))
            .Replace("{", "\u2060{", StringComparison.Ordinal);

    /// <summary>Lets the picture scale, names it for screen readers, and gives its clip paths names that no other chart on a page has.</summary>
    private static string Finish(string svg, Chart chart)
    {
        var root = XElement.Parse(svg.TrimStart('\uFEFF'));
        var prefix = $"c{Convert.ToHexStringLower(Checksum.Sha256Of(Encoding.UTF8.GetBytes(svg)))[..8]}-";
        foreach (var attribute in root.Descendants().Attributes())
        {
            attribute.Value = attribute.Name == "id" ? prefix + attribute.Value
                : attribute.Name == "clip-path" ? attribute.Value.Replace("#", "#" + prefix, StringComparison.Ordinal)
                : attribute.Name == "points" ? Hundredths().Replace(attribute.Value, "")
                : attribute.Value;
        }

        root.SetAttributeValue("viewBox", $"0 0 {chart.Width} {chart.Height}");
        root.SetAttributeValue("role", "img");
        root.AddFirst(new XElement(root.Name.Namespace + "title", Plain(chart.Title)));
        return root.ToString(SaveOptions.DisableFormatting);
    }

    [GeneratedRegex(@"(?<=\.\d\d)\d+")]
    private static partial Regex Hundredths();

    /// <summary>Helvetica's metrics with room to spare, since a viewer without it falls back to a wider font.</summary>
    private sealed class RoomyText() : PdfRenderContext(1, 1, OxyColors.White)
    {
        private const double PixelsPerPoint = 96.0 / 72;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(1.15 * PixelsPerPoint * base.MeasureText(text, "Helvetica", fontSize, fontWeight).Width, (fontWeight >= FontWeights.Bold ? 1.3 : 1.05) * fontSize);
    }
}
