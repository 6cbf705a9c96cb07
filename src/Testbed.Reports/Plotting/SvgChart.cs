using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Testbed.Reports.Plotting;

/// <summary>Draws a <see cref="Chart"/> with OxyPlot in the house style.</summary>
internal static class SvgChart
{
    // Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
    private static readonly OxyColor[] Colors = [.. new[] { "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000" }.Select(OxyColor.Parse)];
    private static readonly LineStyle[] Dashes = [LineStyle.Solid, LineStyle.Dash, LineStyle.DashDot, LineStyle.LongDash, LineStyle.Dot];
    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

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
            Axes = { Axis(chart.X, AxisPosition.Bottom), Axis(chart.Y, AxisPosition.Left) },
            Legends = { Legend() },
        };
        var (colored, references) = (0, 0);
        foreach (var curve in chart.Curves)
        {
            var line = curve.Style == CurveStyle.Reference ? ReferenceLine(references++) : ColoredLine(colored++, curve.Style);
            line.Title = Plain(curve.Label);
            line.Points.AddRange(curve.Points.Select(point => double.IsFinite(point.X + point.Y) ? new DataPoint(point.X, point.Y) : DataPoint.Undefined));
            model.Series.Insert(0, Band(curve, line.Color));
            model.Series.Add(line);
        }

        var exporter = new SvgExporter { Width = chart.Width, Height = chart.Height, IsDocument = false, UseVerticalTextAlignmentWorkaround = true, TextMeasurer = new RoomyText() };
        return Finish(exporter.ExportToString(model), chart);
    }

    private static Axis Axis(ChartAxis source, AxisPosition position)
    {
        Axis axis = source.Logarithmic ? new LogarithmicAxis() : new LinearAxis();
        (axis.Position, axis.Title, axis.AxisTitleDistance) = (position, Plain(source.Title), 10);
        (axis.Minimum, axis.Maximum) = (source.Minimum ?? double.NaN, source.Maximum ?? double.NaN);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinorTickSize) = (LineStyle.Solid, OxyColor.Parse("#E6E6E6"), 0);
        axis.MinimumPadding = axis.MaximumPadding = position == AxisPosition.Left ? 0.04 : 0;
        axis.IntervalLength = position == AxisPosition.Left ? 32 : 60;
        return axis;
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

    private static LineSeries ReferenceLine(int index) => new()
    {
        Color = index % 2 == 0 ? OxyColors.Black : OxyColors.Gray,
        LineStyle = index % 2 == 0 ? LineStyle.Dot : LineStyle.Solid,
        StrokeThickness = 1.2,
    };

    private static LineSeries ColoredLine(int index, CurveStyle style) => new()
    {
        Color = Colors[index % Colors.Length],
        LineStyle = style == CurveStyle.Markers ? LineStyle.None : Dashes[index % Dashes.Length],
        StrokeThickness = 1.8,
        MarkerType = style == CurveStyle.Line ? MarkerType.None : Markers[index % Markers.Length],
        MarkerFill = Colors[index % Colors.Length],
        MarkerSize = 3.5,
    };

    private static AreaSeries Band(Curve curve, OxyColor color)
    {
        var band = new AreaSeries { Fill = OxyColor.FromAColor(45, color), Color = OxyColors.Transparent, StrokeThickness = 0 };
        foreach (var point in curve.Points)
        {
            if (point is { Low: { } low, High: { } high } && double.IsFinite(point.X + low + high))
            {
                band.Points.Add(new(point.X, low));
                band.Points2.Add(new(point.X, high));
            }
        }

        return band;
    }

    /// <summary>Keeps a user's text as text: no character that XML forbids, and a word joiner where OxyPlot would see a sub- or superscript.</summary>
    private static string Plain(string text) =>
        string.Concat(text.EnumerateRunes().Select(rune => Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? " " : rune.ToString()))
            .Replace("{", "\u2060{", StringComparison.Ordinal);

    /// <summary>Lets the picture scale, names it for screen readers, and gives its clip paths names that no other chart on a page has.</summary>
    private static string Finish(string svg, Chart chart)
    {
        var root = XElement.Parse(svg.TrimStart('\uFEFF'));
        var prefix = $"c{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(svg)))[..8]}-";
        foreach (var attribute in root.Descendants().Attributes())
        {
            attribute.Value = attribute.Name == "id" ? prefix + attribute.Value
                : attribute.Name == "clip-path" ? attribute.Value.Replace("#", "#" + prefix, StringComparison.Ordinal)
                : attribute.Value;
        }

        root.SetAttributeValue("viewBox", $"0 0 {chart.Width} {chart.Height}");
        root.SetAttributeValue("role", "img");
        root.AddFirst(new XElement(root.Name.Namespace + "title", Plain(chart.Title)));
        return root.ToString(SaveOptions.DisableFormatting);
    }

    /// <summary>Helvetica's metrics with room to spare, since a viewer without it falls back to a wider font.</summary>
    private sealed class RoomyText() : PdfRenderContext(1, 1, OxyColors.White)
    {
        private const double PixelsPerPoint = 96.0 / 72;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(1.15 * PixelsPerPoint * base.MeasureText(text, "Helvetica", fontSize, fontWeight).Width, (fontWeight >= FontWeights.Bold ? 1.3 : 1.05) * fontSize);
    }
}
