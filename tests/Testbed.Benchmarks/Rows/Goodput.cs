using Testbed.Benchmarks.Harness;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Benchmarks.Rows;

/// <summary>The goodput of the quickstart scene beside its rate and beside uniform power's, as means over seeds.</summary>
internal sealed class Goodput : IBenchmark
{
    private const int Seeds = 20;
    private const string Quickstart = """
        frames = 400
        receiver = [{ antennas = 4 }]
        user = [{ count = 3, antennas = 2 }]
        payload = { mode = "coded" }
        learner = { compare = ["uniform"] }
        """;

    public string Name => "goodput";

    public int Order => 220;

    public IEnumerable<Row> Run()
    {
        var weak = RunSeeds(snrDb: -5);
        var goodput = weak.Average(run => run.Goodput!.Value);
        yield return new("Goodput at -5 dB", "bit", goodput, "rate", weak.Average(run => run.Rate!.Value), 0.6);
        yield return new("  the same", "bit", goodput, "uniform power's", weak.Average(run => run.Trials[1].Goodput!.Value), 1.15);
        var strong = RunSeeds(snrDb: 10);
        goodput = strong.Average(run => run.Goodput!.Value);
        yield return new("Goodput at 10 dB", "bit", goodput, "rate", strong.Average(run => run.Rate!.Value), 0.7);
    }

    private static RunSummary[] RunSeeds(int snrDb) => [.. Enumerable.Range(1, Seeds).Select(seed => RunOne(snrDb, seed))];

    private static RunSummary RunOne(int snrDb, int seed)
    {
        var folder = Directory.CreateTempSubdirectory("testbed-bench-");
        try
        {
            var experiment = ExperimentDocument.Parse(Quickstart, "goodput.toml", [$"seed={seed}", $"user.snr_db={snrDb}"]);
            var summary = Lab.Run(experiment, new() { Folder = folder.FullName });
            if (summary.Status != Outcomes.Completed)
            {
                throw new RunFailedException($"Seed {seed} at {snrDb} dB: {summary.Error}");
            }

            return summary;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
