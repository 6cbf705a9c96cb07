using Testbed.Benchmarks.Harness;

namespace Testbed.Benchmarks.Rows;

/// <summary>A minute of testbed run through libSoapySDR and the simulator's module.</summary>
internal sealed class RealTime : IBenchmark
{
    private const int FirstFrames = 100;

    public string Name => "realtime";

    public int Order => 210;

    public IEnumerable<Row> Run() => Measure("b210").Concat(Measure("limesdr"));

    private static IEnumerable<Row> Measure(string profile)
    {
        using var run = new WallClockRun($$"""
            receiver = [{ antennas = 4 }]
            user = [{ count = 3, antennas = 2, snr_db = -5 }]
            emulator = { module = true, profile = '{{profile}}' }
            """);
        run.Run(new("dotnet", [WallClockRun.Tool, "run", run.Experiment, "--out", run.RunFolder]));
        var percent = run.PercentOfPeriodsUsed(WallClockRun.Frames);
        yield return new($"60 s in real time, {profile}: periods used", "%", percent, "all", 100, 0.99)
        {
            Difference = 1 - run.GainShare("summary.json"),
            Tolerance = 0.05,
        };
        yield return new($"  of its first {FirstFrames}", "%", run.PercentOfPeriodsUsed(FirstFrames), "all", 100, 0.99);
    }
}
