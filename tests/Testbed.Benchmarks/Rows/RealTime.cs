using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using Testbed.Benchmarks.Harness;
using Testbed.Cli;

namespace Testbed.Benchmarks.Rows;

/// <summary>A minute of testbed run on the wall clock, through libSoapySDR and the simulator's module, in a process of its own.</summary>
internal sealed class RealTime : IBenchmark
{
    private const int Frames = 12_000;
    private const int FirstFrames = 100;

    public string Name => "realtime";

    public int Order => 210;

    public IEnumerable<Row> Run() => Measure("b210").Concat(Measure("limesdr"));

    private static IEnumerable<Row> Measure(string profile)
    {
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        var (experiment, run) = (Path.Combine(folder.FullName, "bench.toml"), Path.Combine(folder.FullName, "run"));
        File.WriteAllText(experiment, $"frames = {Frames}\nreceiver = [{{ antennas = 4 }}]\nuser = [{{ count = 3, antennas = 2, snr_db = -5 }}]\nemulator = {{ module = true, profile = '{profile}' }}\n");
        var start = new ProcessStartInfo("dotnet", [typeof(CommandLine).Assembly.Location, "run", experiment, "--out", run]) { RedirectStandardOutput = true, RedirectStandardError = true };

        // An empty root hides the installed drivers, which would broadcast.
        start.Environment["SOAPY_SDR_ROOT"] = folder.FullName;
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new RunFailedException(errors);
        }

        var gainShare = (double)JsonNode.Parse(File.ReadAllText(Path.Combine(run, "summary.json")))!["gain_share"]!;
        (double Seconds, bool Used)[] rows = [.. File.ReadLines(Path.Combine(run, "frames.csv")).Skip(1).Select(line => line.Split(','))
            .Select(cells => (double.Parse(cells[1], CultureInfo.InvariantCulture), cells[2] == "used"))];
        folder.Delete(recursive: true);

        // A period that was skipped counts against the run like a frame that was dropped.
        double Share(int frames) => 100 * rows.Take(frames).Count(row => row.Used) / (Math.Round((rows[frames - 1].Seconds - rows[0].Seconds) / 0.005) + 1);
        yield return new($"60 s in real time, {profile}: periods used", "%", Share(Frames), "all", 100, 0.99) { Difference = 1 - gainShare, Tolerance = 0.05 };
        yield return new($"  of its first {FirstFrames}", "%", Share(FirstFrames), "all", 100, 0.99);
    }
}
