using System.Diagnostics;
using Testbed.Benchmarks.Harness;
using Testbed.Cli;
using Testbed.Results;

namespace Testbed.Benchmarks.Rows;

/// <summary>The quickstart scene at 10 dB with a coded payload, on the wall clock, through libSoapySDR and the simulator's module.</summary>
internal sealed class RealTimeDecoding : IBenchmark
{
    private const string Experiment = """
        frames = 4000
        receiver = [{ antennas = 4 }]
        user = [{ count = 3, antennas = 2, snr_db = 10 }]
        payload = { mode = "coded" }
        emulator = { module = true }
        """;

    public string Name => "realtime-coded";

    public int Order => 215;

    public IEnumerable<Row> Run()
    {
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        try
        {
            var summary = RunInItsOwnProcess(folder.FullName);
            var plan = summary.Plan!;
            var work = $"20 s coded, {summary.Goodput:0.0} bit goodput: decoded";
            var cellsPerSecond = (double)plan.DataSymbols * plan.ActiveSubcarriers * plan.SampleRateHz / plan.PeriodSamples;
            return
            [
                new(work, "frames", summary.Payload!.FramesDecoded, "all", summary.Frames.Planned, 0.99),
                new("  throughput", "Mbit/s", summary.ThroughputBps!.Value / 1e6, "every period used", summary.Goodput!.Value * cellsPerSecond / 1e6, 0.99),
            ];
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static RunSummary RunInItsOwnProcess(string folder)
    {
        var experiment = Path.Combine(folder, "bench.toml");
        var run = Path.Combine(folder, "run");
        File.WriteAllText(experiment, Experiment);
        var start = new ProcessStartInfo("dotnet", [typeof(CommandLine).Assembly.Location, "run", experiment, "--out", run])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // An empty root hides the installed drivers, which would broadcast.
        start.Environment["SOAPY_SDR_ROOT"] = folder;
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new RunFailedException(errors);
        }

        return RunFolder.Open(run).Read<RunSummary>(RunFolder.Summary)!;
    }
}
