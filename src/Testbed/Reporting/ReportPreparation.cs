using Testbed.Reports.Plotting;
using Testbed.Results;

namespace Testbed.Reporting;

/// <summary>
/// Loading and compiling the code that stores and draws results takes as long as a short run does. Doing a little of that
/// work on a spare core, and throwing it away, leaves the code ready when the run ends.
/// </summary>
internal static class ReportPreparation
{
    public static void Start() => new Thread(Prepare) { IsBackground = true, Name = "prepare" }.Start();

    private static void Prepare()
    {
        StoredJson.Prepare<RunManifest>();
        StoredJson.Prepare<RunSummary>();
        StoredJson.Prepare<Signals>();

        CurvePoint[] points = [new(0, 1, 0, 2), new(1, 2, 1, 3)];
        var axis = new ChartAxis("");
        new Chart("", axis, axis, [.. Enum.GetValues<CurveStyle>().Select(style => new Curve("curve", points, style))]).ToSvg();
        new Chart("", axis with { Categories = ["0", "1"] }, axis, []) { Map = new(axis, [[0, 1], [2, 3]]) }.ToSvg();
    }
}
