using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Testbed.Reports.Plotting;

/// <summary>The look of each kind of curve, as OxyPlot series.</summary>
internal static class ChartSeries
{
    /// <summary>How many curves get a colour of their own.</summary>
    public const int DistinctColors = 7;

    // Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
    private static readonly OxyColor[] Colors =
        [.. new[] { "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000" }.Select(OxyColor.Parse)];
    private static readonly LineStyle[] Dashes = [LineStyle.Solid, LineStyle.Dash, LineStyle.DashDot, LineStyle.LongDash, LineStyle.Dot];
    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    public static void AddCurves(PlotModel model, IEnumerable<Curve> curves, Func<string, string> label)
    {
        var colored = 0;
        var references = 0;
        foreach (var curve in curves)
        {
            if (curve.Style == CurveStyle.Bars)
            {
                model.Series.Add(Bars(curve, Colors[colored++ % Colors.Length], label(curve.Label)));
                continue;
            }

            var line = curve.Style switch
            {
                CurveStyle.Reference => ReferenceLine(references++),
                CurveStyle.Backdrop => new() { Color = OxyColor.Parse("#A9CFE8"), StrokeThickness = 1 },
                CurveStyle.Dots => Dots(Colors[colored++ % Colors.Length]),
                _ => ColoredLine(curve.Look ?? colored++, curve.Style),
            };
            line.Title = label(curve.Label);
            line.LineJoin = LineJoin.Round;
            line.Points.AddRange(curve.Points.Select(point => IsDrawn(point) ? new DataPoint(point.X, point.Y) : DataPoint.Undefined));
            model.Series.Insert(0, curve.Style == CurveStyle.Markers ? ErrorBars(curve, line.Color) : Band(curve, line.Color));
            model.Series.Add(line);
            if (line.MarkerType == MarkerType.None)
            {
                model.Series.Add(LonePoints(curve.Points, line.Color));
            }
        }
    }

    public static void AddMap(PlotModel model, HeatMap map, string title)
    {
        var cells = new RectangleSeries();
        cells.Items.AddRange(
            map.Rows.SelectMany((row, y) => row.Select((value, x) => new RectangleItem(x - 0.5, x + 0.5, y - 0.5, y + 0.5, value)))
                .Where(cell => double.IsFinite(cell.Value)));
        model.Axes.Add(new LinearColorAxis
        {
            Position = AxisPosition.Right,
            Palette = OxyPalettes.Viridis(48),
            Title = title,
            AxisTitleDistance = 10,
            MinorTickSize = 0,
            MinimumRange = 1,
            IntervalLength = 40,
            Minimum = map.Scale.Minimum ?? double.NaN,
            Maximum = map.Scale.Maximum ?? double.NaN,
        });
        model.Series.Add(cells);
    }

    private static bool IsDrawn(CurvePoint point) => double.IsFinite(point.X + point.Y);

    private static IEnumerable<(double X, double Low, double High)> Spans(Curve curve) =>
        curve.Points.Select(point => (point.X, Low: point.Low ?? double.NaN, High: point.High ?? double.NaN))
            .Where(span => double.IsFinite(span.X + span.Low + span.High));

    private static LineSeries ReferenceLine(int index) => new()
    {
        Color = index % 2 == 0 ? OxyColors.Black : OxyColors.Gray,
        Dashes = index % 2 == 0 ? [2, 3] : null,
        StrokeThickness = 1.2,
    };

    private static LineSeries Dots(OxyColor color) =>
        new() { LineStyle = LineStyle.None, StrokeThickness = 0, MarkerType = MarkerType.Circle, MarkerFill = color, MarkerSize = 1.8 };

    private static LineSeries ColoredLine(int index, CurveStyle style) => new()
    {
        Color = Colors[index % Colors.Length],
        LineStyle = style switch
        {
            CurveStyle.Markers => LineStyle.None,
            CurveStyle.Trace => Dashes[index / Colors.Length % Dashes.Length],
            _ => Dashes[index % Dashes.Length],
        },
        StrokeThickness = style switch { CurveStyle.Markers => 0, CurveStyle.Trace => 1.5, _ => 1.8 },
        MarkerType = style is CurveStyle.Line or CurveStyle.Trace ? MarkerType.None : Markers[index % Markers.Length],
        MarkerFill = Colors[index % Colors.Length],
        MarkerSize = 3.5,
    };

    /// <summary>A point between two gaps is on no line, and would not show.</summary>
    private static LineSeries LonePoints(IReadOnlyList<CurvePoint> points, OxyColor color)
    {
        bool Has(int index) => index >= 0 && index < points.Count && IsDrawn(points[index]);
        var dots = new LineSeries { LineStyle = LineStyle.None, MarkerType = MarkerType.Circle, MarkerFill = color, MarkerSize = 1.4 };
        dots.Points.AddRange(
            points.Where((_, index) => Has(index) && !Has(index - 1) && !Has(index + 1)).Select(point => new DataPoint(point.X, point.Y)));
        return dots;
    }

    private static AreaSeries Band(Curve curve, OxyColor color)
    {
        var band = new AreaSeries { Fill = OxyColor.FromAColor(45, color), Color = OxyColors.Transparent, StrokeThickness = 0 };
        band.Points.AddRange(Spans(curve).Select(span => new DataPoint(span.X, span.Low)));
        band.Points2.AddRange(Spans(curve).Select(span => new DataPoint(span.X, span.High)));
        return band;
    }

    private static LineSeries ErrorBars(Curve curve, OxyColor color)
    {
        var bars = new LineSeries { Color = color, StrokeThickness = 1.4 };
        bars.Points.AddRange(Spans(curve).SelectMany(span => new[] { new(span.X, span.Low), new(span.X, span.High), DataPoint.Undefined }));
        return bars;
    }

    private static RectangleBarSeries Bars(Curve curve, OxyColor color, string label)
    {
        var bars = new RectangleBarSeries { Title = label, FillColor = color, StrokeThickness = 0 };
        foreach (var point in curve.Points.Where(IsDrawn))
        {
            bars.Items.Add(new(point.X - 0.35, point.Low ?? 0, point.X + 0.35, point.Y));
        }

        return bars;
    }
}
