using Testbed.Benchmarks.Harness;
using Testbed.Results;

namespace Testbed.Benchmarks.Rows;

/// <summary>A minute of the quickstart scene at 10 dB with a coded payload, through libSoapySDR and the simulator's module.</summary>
internal sealed class RealTimeDecoding : IBenchmark
{
    private const string Experiment = """
        receiver = [{ antennas = 4 }]
        user = [{ count = 3, antennas = 2, snr_db = 10 }]
        payload = { mode = "coded" }
        emulator = { module = true }
        """;

    public string Name => "realtime-coded";

    public int Order => 215;

    public IEnumerable<Row> Run()
    {
        using var run = new WallClockRun(Experiment);
        run.Run(new("dotnet", [WallClockRun.Tool, "run", run.Experiment, "--out", run.RunFolder]));
        var summary = RunFolder.Open(run.RunFolder).Read<RunSummary>(RunFolder.Summary)!;
        return
        [
            new("60 s coded, 10 dB: periods used", "%", run.PercentOfPeriodsUsed(WallClockRun.Frames), "all", 100, 0.99),
            new("  frames decoded", "%", 100.0 * summary.Payload!.FramesDecoded / summary.Frames.Used, "all", 100, 0.99),
            new("  goodput", "bit", summary.Goodput!.Value, "rate", summary.Rate!.Value, 0.7),
        ];
    }
}
