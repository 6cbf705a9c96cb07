using Testbed.Benchmarks.Harness;

namespace Testbed.Benchmarks.Rows;

/// <summary>How cost grows when one size grows tenfold, beside the growth of the operation count.</summary>
internal sealed class Scaling : IBenchmark
{
    /// <summary>The larger case may leave a cache that held the smaller one, which is allowed a quarter more time.</summary>
    private const double Target = 0.8;

    public string Name => "scaling";

    public int Order => 100;

    public IEnumerable<Row> Run() =>
    [
        Growth("Covariance, 2048 to 20480 samples", "linear", 10, scale => Covariance.Prepare(8, 2048 * scale).Work),
        Growth("Covariance, 8 to 80 antennas", "N(N + 1)", 80 * 81 / 72.0, scale => Covariance.Prepare(8 * scale, 4096).Work),
        Growth("MXL iteration, 20 to 200 users", "linear", 10, scale => MxlIteration.Prepare(24, [.. Enumerable.Repeat(4, 20 * scale)]).Work),
        Growth("MXL iteration, 12 to 120 receive antennas", "N²(N + 3ΣM)", 100.0 * (120 + 240) / (12 + 240), scale => MxlIteration.Prepare(12 * scale, [.. Enumerable.Repeat(4, 20)]).Work),
    ];

    private static Row Growth(string work, string law, double expected, Func<int, Action> prepare)
    {
        var (small, large) = (prepare(1), prepare(10));
        var rounds = Enumerable.Range(0, 3).Select(_ => (Small: Timing.BestSeconds(small, 0.1), Large: Timing.BestSeconds(large, 0.2))).ToArray();
        return new(work, "times", rounds.Min(round => round.Large) / rounds.Min(round => round.Small), law, expected, Target) { LowerIsBetter = true };
    }
}
