using Testbed.Reports.Calibration;
using Testbed.Reports.Plotting;
using Testbed.Results;

namespace Testbed.Cli.Tests.Reports;

public sealed class CalibrationReportTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public void Each_quantity_is_plotted_before_and_after_against_its_limit()
    {
        folder.Write("calibration.json", """
            {"format": 1, "name": "bench", "mode": "calibrate", "status": "failed", "radios": [{"name": "<script>", "simulated": true}], "figures": [
              {"step": "iq", "node": "<script>", "channel": 0, "quantity": "rx_image", "unit": "dBc", "before": -30, "after": -62, "uncertainty": -70, "limit": -50, "status": "pass"},
              {"step": "iq", "node": "<script>", "channel": 1, "quantity": "rx_image", "unit": "dBc", "before": -28, "after": -41, "uncertainty": -70, "limit": -50, "status": "fail"},
              {"step": "array", "node": "<script>", "quantity": "../chain_phase", "unit": "deg", "before": null, "after": 0.5, "uncertainty": 0.25, "limit": 2, "status": "pass"}]}
            """);

        var report = Tool.Run("report", folder.Path, "--json").Succeeded().Json;

        var charts = CalibrationReport.Create(CalibrationSummary.Read(folder.Path)).Figures.Select(figure => figure.Chart).ToArray();
        Assert.Equal([("After", -41), ("Before", -28), ("Measurement's own error", -70), ("Limit", -50)], charts[0].Curves.Select(curve => (curve.Label, curve.Points[1].Y)));
        Assert.Equal(new CurvePoint(0, 0.5, 0.25, 0.75), charts[1].Curves[0].Points[0]);
        Assert.Equal([2, -2], charts[1].Curves[1].Points.Select(point => point.Y).Where(double.IsFinite).Distinct());
        Assert.Equal(2, Directory.GetFiles(folder["plots"]).Length);
        Assert.DoesNotContain("<script>", File.ReadAllText((string)report["report"]!), StringComparison.Ordinal);
    }

    [Fact]
    public void Calibrate_leaves_its_report_and_a_sweep_applies_its_profile_as_run_does()
    {
        var experiment = folder.Write("lime.toml", "frames = 10\nreceiver.antennas = 2\nuser.antennas = 2\nemulator.profile = 'limesdr'");
        var figure = Tool.Run("calibrate", experiment, "--only", "dc", "--out", folder["cal"], "--json").Succeeded().Json["figures"]![0]!;
        string[] use = ["--set", $"calibration.profile={folder["cal"]}"];

        var run = Tool.Run(["run", experiment, .. use, "--out", folder["run"], "--json"]).Succeeded().Json;
        Tool.Run(["sweep", experiment, .. use, "--out", folder["sweep"]]).Succeeded();

        Assert.Contains($">{(double)figure["before"]!:F1}</td>\n<td data-heading=\"After\">{(double)figure["after"]!:F1}</td>", File.ReadAllText(folder["cal/report.html"]), StringComparison.Ordinal);
        Assert.Contains("RX DC (dBFS)", File.ReadAllText(folder["cal/plots/rx_dc.svg"]), StringComparison.Ordinal);
        Assert.Contains("calibrated: dc", File.ReadAllText(folder["run/report.html"]), StringComparison.Ordinal);
        Assert.Contains($",{run["measured_rate"]},", File.ReadAllText(folder["sweep/sweep.csv"]), StringComparison.Ordinal);
        Assert.True(File.Exists(folder["sweep/runs/00000/profile.json"]));
    }

    public void Dispose() => folder.Dispose();
}
