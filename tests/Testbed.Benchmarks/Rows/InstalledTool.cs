using System.Diagnostics;
using Testbed.Benchmarks.Harness;

namespace Testbed.Benchmarks.Rows;

/// <summary>The wait for testbed run, from the start of the installed tool to its end, beside that for the first release.</summary>
internal sealed class InstalledTool : IBenchmark
{
    private const int Turns = 5;

    private static readonly string[] MovingEva =
    [
        "frames=500", "emulator.channel=eva", "emulator.speed_mps=1",
        "radio.sample_rate=20e6", "radio.subbands=4", "learner.algorithm=mxl-track",
    ];

    public string Name => "tool";

    public int Order => 0;

    public IEnumerable<Row> Run()
    {
        yield return Compare("The installed tool on quickstart", target: 2, []);
        yield return Compare("The same with 5000 frames", target: 1, ["frames=5000"]);
        yield return Compare("The same on EVA at 20 MS/s, mxl-track", target: 1.5, MovingEva);
    }

    private static Row Compare(string work, double target, string[] settings)
    {
        var turns =
            Enumerable.Range(0, Turns).Select(_ => (Ours: Seconds("current", settings), Theirs: Seconds("first", settings))).ToArray();
        return new(work, "s", turns.Min(turn => turn.Ours), "the first release", turns.Min(turn => turn.Theirs), target)
        {
            LowerIsBetter =
            true
        };
    }

    private static double Seconds(string release, string[] settings)
    {
        var tools = Environment.GetEnvironmentVariable("TESTBED_TOOLS")
            ?? throw new RunFailedException("No tool is installed. Run tests/bench.");
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        try
        {
            // A run that is fast because it learns nothing fails.
            string[] run = ["run", Path.Combine(tools, "quickstart.toml"), "--out", folder.FullName, "--expect", "gain_share>0.5"];
            var start = new ProcessStartInfo(Path.Combine(tools, release, "testbed"), [.. run, .. settings.Select(setting => $"--set={setting}")])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            var clock = Stopwatch.StartNew();
            using var process = Process.Start(start)!;
            var errors = process.StandardError.ReadToEnd();
            process.WaitForExit();
            if (process.ExitCode != 0)
            {
                throw new RunFailedException(errors);
            }

            return clock.Elapsed.TotalSeconds;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
