using Testbed.Benchmarks.Harness;
using Testbed.Control;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Benchmarks.Rows;

/// <summary>How often the interval of the gain holds the truth, over 200 seeds of the quickstart scene with 300 frames.</summary>
internal sealed class Evidence : IBenchmark
{
    private const int Seeds = 200;
    private const double MinCoveragePercent = 90;
    private const double MaxCoveragePercent = 99;
    private const string Scene = """
        frames = 300
        receiver = [{ antennas = 4 }]
        user = [{ count = 3, antennas = 2, snr_db = -5 }]
        learner = { compare = ["uniform"] }
        """;

    public string Name => "evidence";

    public int Order => 300;

    public IEnumerable<Row> Run()
    {
        var still = Trials("emulator.speed_mps=0");
        yield return Coverage("Intervals that hold the gain, still", still, TrueGain);
        var widest = still.Max(main => main.GainInterval![1] - main.GainInterval[0]);
        var mean = still.Average(main => main.GainInterval![1] - main.GainInterval[0]);
        yield return new($"Their mean width (widest {widest:0.000})", "bit", mean, "the most allowed", 0.1, 1) { LowerIsBetter = true };

        // Fading is the same process for every seed, so the mean of the true gains over all of them is the long-run gain.
        var moving = Trials("emulator.speed_mps=1");
        var longRun = moving.Average(TrueGain);
        yield return Coverage("Intervals that hold the gain, 1 m/s", moving, _ => longRun);
    }

    private static double TrueGain(TrialSummary main) => main.Rate!.Value - main.UniformRate!.Value;

    private static Row Coverage(string work, TrialSummary[] mains, Func<TrialSummary, double> truth)
    {
        var percent = 100.0 * mains.Count(main => main.GainInterval![0] <= truth(main) && truth(main) <= main.GainInterval[1]) / mains.Length;
        return new(work, "%", percent, $"the least allowed; the most is {MaxCoveragePercent}", MinCoveragePercent, 1)
        {
            Difference = Math.Max(0, percent - MaxCoveragePercent),
        };
    }

    private static TrialSummary[] Trials(string setting) => [.. Enumerable.Range(1, Seeds).AsParallel().Select(seed => MainTrial($"seed={seed}", setting))];

    private static TrialSummary MainTrial(params string[] settings)
    {
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        var document = ExperimentDocument.Parse(Scene, "bench.toml", settings);
        var radios = new EmulatedRadios(document);
        var result = ExperimentRunner.Run(document, new(radio => radios.Open(radio.Name, radio.Log)) { Folder = folder.FullName, Truth = radios.Truth });
        folder.Delete(recursive: true);
        return result.ToSummary().Trials[0];
    }
}
