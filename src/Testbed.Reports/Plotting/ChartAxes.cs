using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace Testbed.Reports.Plotting;

/// <summary>A <see cref="ChartAxis"/> as an OxyPlot axis. Lengths are in pixels.</summary>
internal static class ChartAxes
{
    private const int LetterWidth = 10;
    private const int RowHeight = 28;

    /// <summary>Values that differ by rounding alone would give ticks that all read the same.</summary>
    private const double MinRange = 1e-6;

    public static Axis Horizontal(ChartAxis source, int width)
    {
        var axis = Create(source, AxisPosition.Bottom, padding: 0, tickSpacing: 64);
        if (source.Categories is { } categories)
        {
            string[] names = [.. categories.Select(name => SvgChart.Plain(name, maxLength: 16))];
            var longest = names.Select(name => name.Length).DefaultIfEmpty().Max();
            Name(axis, names, room: width / (LetterWidth * (longest + 1.0)));
        }

        return axis;
    }

    public static Axis Vertical(ChartAxis source, int height)
    {
        var axis = Create(source, AxisPosition.Left, padding: 0.04, tickSpacing: 32);
        if (source.Categories is { } categories)
        {
            Name(axis, [.. categories.Select(name => SvgChart.Plain(name, maxLength: 28))], room: height / (double)RowHeight);
            axis.StartPosition = 1;
            axis.EndPosition = 0;
        }

        return axis;
    }

    private static Axis Create(ChartAxis source, AxisPosition position, double padding, double tickSpacing)
    {
        Axis axis = source.Logarithmic ? new LogarithmicAxis { LabelFormatter = Decade } : new LinearAxis { MinimumRange = MinRange };
        axis.Position = position;
        axis.Title = SvgChart.Plain(source.Title);
        axis.AxisTitleDistance = 10;
        axis.Minimum = source.Minimum ?? double.NaN;
        axis.Maximum = source.Maximum ?? double.NaN;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.Parse("#E6E6E6");
        axis.MinorTickSize = 0;
        axis.MinimumPadding = padding;
        axis.MaximumPadding = padding;
        axis.IntervalLength = tickSpacing;
        return axis;
    }

    private static string Decade(double value) =>
        value.ToString(value is >= 1e-3 and < 1e6 ? "0.####" : "0.#e0", CultureInfo.InvariantCulture);

    /// <summary>Labels as many of the positions as there is room for, with a tenth to spare.</summary>
    private static void Name(Axis axis, string[] names, double room)
    {
        axis.Minimum = -0.5;
        axis.Maximum = Math.Max(1, names.Length) - 0.5;
        axis.MajorStep = Math.Max(1, Math.Ceiling(names.Length / (0.9 * room)));
        axis.MinorStep = axis.MajorStep;
        axis.LabelFormatter = position => names.ElementAtOrDefault((int)Math.Round(position)) ?? "";
    }
}
