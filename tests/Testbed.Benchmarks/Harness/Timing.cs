using System.Diagnostics;

namespace Testbed.Benchmarks.Harness;

internal static class Timing
{
    /// <summary>Seconds per call: the fastest of many batches of about a millisecond, which other work on the machine disturbs least.</summary>
    public static double BestSeconds(Action work, double forSeconds = 0.3)
    {
        work();
        var (best, calls) = (double.MaxValue, 1L);
        for (var all = Stopwatch.StartNew(); all.Elapsed.TotalSeconds < forSeconds;)
        {
            var start = Stopwatch.GetTimestamp();
            for (var i = 0; i < calls; i++)
            {
                work();
            }

            best = Math.Min(best, (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency / calls);
            calls = 1 + (long)(1e-3 / best);
        }

        return best;
    }
}
