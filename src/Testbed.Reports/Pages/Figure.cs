using Testbed.Reports.Plotting;

namespace Testbed.Reports.Pages;

/// <summary>A chart on a page, with the stem of its SVG file and a line on how to read it.</summary>
internal sealed record Figure(string Name, Chart Chart, string Caption)
{
    private string? svg;

    public string Svg => svg ??= Chart.ToSvg();
}
