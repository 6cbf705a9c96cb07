using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Legends;
using Testbed.Hashing;

namespace Testbed.Reports.Plotting;

/// <summary>Draws a <see cref="Chart"/> with OxyPlot in the house style.</summary>
internal static partial class SvgChart
{
    private const int MaxLabelLength = 40;
    private const int MaxTitleLength = 90;
    private const double TitleFontSize = 17;
    private const double SubtitleFontSize = 14;

    /// <summary>Of the font size, for an average letter of the widest likely font.</summary>
    private const double LetterWidth = 0.58;

    public static string Render(Chart chart)
    {
        var title = Plain(chart.Title);
        var subtitle = chart.Subtitle is null ? null : Plain(chart.Subtitle);
        var model = new PlotModel
        {
            Title = title,
            Subtitle = subtitle,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 15,
            TitleFontSize = SizeThatFits(title, TitleFontSize, chart.Width),
            SubtitleFontSize = SizeThatFits(subtitle ?? "", SubtitleFontSize, chart.Width),
            TitleHorizontalAlignment = TitleHorizontalAlignment.CenteredWithinView,
            ClipTitle = false,
            TitlePadding = 8,
            Background = OxyColors.White,
            Padding = new(10, 8, 18, 8),
            Culture = CultureInfo.InvariantCulture,
            Axes = { ChartAxes.Horizontal(chart.X, chart.Width), ChartAxes.Vertical(chart.Y, chart.Height) },
            Legends = { Legend() },
            IsLegendVisible = chart.HasLegend,
        };
        ChartSeries.AddCurves(model, chart.Curves.Select(curve => curve.AsDrawn()), label => Plain(label, MaxLabelLength));
        if (chart.Map is { } map)
        {
            ChartSeries.AddMap(model, map, Plain(map.Scale.Title));
        }

        var exporter = new SvgExporter
        {
            Width = chart.Width,
            Height = chart.Height,
            IsDocument = false,
            UseVerticalTextAlignmentWorkaround = true,
            TextMeasurer = new RoomyText(subtitle),
        };
        return Finish(exporter.ExportToString(model), chart);
    }

    /// <summary>One picture of several charts, each below the last.</summary>
    public static string Stack(params IReadOnlyList<Chart> charts)
    {
        var parts = charts.Select(chart => XElement.Parse(Render(chart))).ToList();
        var height = 0;
        foreach (var (part, chart) in parts.Zip(charts))
        {
            part.SetAttributeValue("y", height);
            height += chart.Height;
        }

        var width = charts.Max(chart => chart.Width);
        var root = new XElement(parts[0].Name, new XAttribute("width", width), new XAttribute("height", height), parts);
        root.SetAttributeValue("viewBox", $"0 0 {width} {height}");
        return root.ToString(SaveOptions.DisableFormatting);
    }

    /// <summary>
    /// Keeps a user's text as text: no character that XML forbids, and a word joiner where OxyPlot would see a sub- or superscript.
    /// </summary>
    public static string Plain(string text, int maxLength = MaxTitleLength)
    {
        static bool IsForbidden(Rune rune) => Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF;
        var letters = text.EnumerateRunes().Select(rune => IsForbidden(rune) ? " " : rune.ToString()).Take(maxLength + 1).ToList();
        if (letters.Count > maxLength)
        {
            letters[^1] = "…";
        }

        return string.Concat(letters).Replace("{", "\u2060{", StringComparison.Ordinal);
    }

    private static double SizeThatFits(string text, double usualSize, int pixels) =>
        Math.Min(usualSize, Math.Floor(pixels / (LetterWidth * Math.Max(1, text.Length))));

    private static Legend Legend() => new()
    {
        LegendPlacement = LegendPlacement.Outside,
        LegendPosition = LegendPosition.BottomCenter,
        LegendOrientation = LegendOrientation.Horizontal,
        LegendSymbolLength = 32,
        LegendItemSpacing = 16,
        LegendLineSpacing = 6,
        LegendFontSize = 14,
    };

    /// <summary>Lets the picture scale, names it for screen readers, and gives its clip paths names of their own.</summary>
    private static string Finish(string svg, Chart chart)
    {
        var root = XElement.Parse(svg.TrimStart('\uFEFF'));
        var prefix = $"c{Convert.ToHexStringLower(Checksum.Sha256Of(Encoding.UTF8.GetBytes(svg)))[..8]}-";
        foreach (var attribute in root.Descendants().Attributes())
        {
            attribute.Value = attribute.Name.LocalName switch
            {
                "id" => prefix + attribute.Value,
                "clip-path" => attribute.Value.Replace("#", "#" + prefix, StringComparison.Ordinal),
                "points" => BeyondHundredths().Replace(attribute.Value, ""),
                _ => attribute.Value,
            };
        }

        root.SetAttributeValue("viewBox", $"0 0 {chart.Width} {chart.Height}");
        root.SetAttributeValue("role", "img");
        root.AddFirst(new XElement(root.Name.Namespace + "title", Plain(chart.Title)));
        return root.ToString(SaveOptions.DisableFormatting);
    }

    [GeneratedRegex(@"(?<=\.\d\d)\d+")]
    private static partial Regex BeyondHundredths();

    /// <summary>Helvetica's metrics with room to spare, since a viewer without it falls back to a wider font.</summary>
    private sealed class RoomyText(string? subtitle) : PdfRenderContext(1, 1, OxyColors.White)
    {
        private const double PixelsPerPoint = 96.0 / 72;
        private const double SpareWidth = 1.15;
        private const double LineHeight = 1.05;

        /// <summary>Text stands at the bottom of its line, so a taller line parts the subtitle from the title.</summary>
        private const double SubtitleLineHeight = 1.5;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            // The metrics give other characters no width.
            var ascii = string.Concat(text.Select(letter => char.IsAscii(letter) ? letter : 'w'));
            var width = SpareWidth * PixelsPerPoint * base.MeasureText(ascii, "Helvetica", fontSize, fontWeight).Width;
            return new(width, fontSize * (text == subtitle ? SubtitleLineHeight : LineHeight));
        }
    }
}
