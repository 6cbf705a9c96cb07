using System.Text;
using Testbed.Text;

namespace Testbed.Reports.Plotting;

/// <summary>Values by row and column, shown as colours. Cell [r][c] lies at x = c, y = r.</summary>
internal sealed record HeatMap(ChartAxis Scale, IReadOnlyList<IReadOnlyList<double>> Rows);

/// <summary>A figure: curves on two axes, written as SVG, and as CSV with the same numbers.</summary>
internal sealed record Chart(string Title, ChartAxis X, ChartAxis Y, IReadOnlyList<Curve> Curves)
{
    /// <summary>A second line under the title, for the conditions.</summary>
    public string? Subtitle { get; init; }

    public HeatMap? Map { get; init; }

    /// <summary>False where the curves are too many to tell apart, or one that the title names.</summary>
    public bool HasLegend { get; init; } = true;

    /// <summary>In pixels.</summary>
    public int Width { get; init; } = 640;

    public int Height { get; init; } = 440;

    /// <summary>One svg element, fit for a file or for a page beside other charts.</summary>
    public string ToSvg() => SvgChart.Render(this);

    /// <summary>One row for each point: curve, x, y, and the ends of its band.</summary>
    public string ToCsv()
    {
        var text = new StringBuilder($"curve,{Csv.Text(X.Title)},{Csv.Text(Y.Title)},low,high\n");
        foreach (var curve in Curves)
        {
            foreach (var point in curve.Points)
            {
                double?[] numbers = [point.Y, point.Low, point.High];
                string[] cells = [Csv.Text(curve.Label), X.Cell(point.X), .. numbers.Select(Csv.Number)];
                text.AppendJoin(',', cells).Append('\n');
            }
        }

        return text.ToString();
    }
}
