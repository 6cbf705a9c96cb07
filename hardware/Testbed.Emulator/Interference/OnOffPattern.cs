using Testbed.Dsp;

namespace Testbed.Emulator.Interference;

/// <summary>
/// When an interferer is on: bursts and gaps of exponential length, between a start and a stop. It is a pure function of
/// air time, so every device sees the same bursts however it reads.
/// </summary>
/// <param name="Duty">The share of the time that it is on.</param>
/// <param name="BurstSeconds">The mean length of a burst.</param>
internal sealed record OnOffPattern(long Seed, double Duty, double BurstSeconds, double StartSeconds, double StopSeconds)
{
    /// <summary>Time is cut into epochs of so many bursts, each drawn on its own, so that any moment is reached quickly.</summary>
    private const int BurstsPerEpoch = 64;

    /// <summary>Whether it is on at some times and off at others, apart from its bursts.</summary>
    public bool StartsOrStops => StartSeconds > 0 || double.IsFinite(StopSeconds);

    public bool IsActive(double seconds) => Math.Max(0, seconds) >= StartSeconds && seconds < StopSeconds;

    /// <summary>Replaces the contents of <paramref name="bursts"/> with the stretches of [from, until) in which it is on.</summary>
    public void FindBursts(double from, double until, SeededRandom random, List<(double From, double Until)> bursts)
    {
        bursts.Clear();
        from = Math.Max(from, StartSeconds);
        until = Math.Min(until, StopSeconds);
        if (from >= until)
        {
            return;
        }

        if (Duty >= 1)
        {
            bursts.Add((from, until));
            return;
        }

        var epochSeconds = BurstsPerEpoch * BurstSeconds / Duty;
        var gapSeconds = BurstSeconds * (1 - Duty) / Duty;
        for (var epoch = (long)(from / epochSeconds); epoch * epochSeconds < until; epoch++)
        {
            random.Restart(Seed, "bursts", epoch);
            var end = Math.Min(until, (epoch + 1) * epochSeconds);
            var isOn = random.NextDouble() < Duty;
            for (var time = epoch * epochSeconds; time < end; isOn = !isOn)
            {
                var next = time - ((isOn ? BurstSeconds : gapSeconds) * Math.Log(1 - random.NextDouble()));
                if (isOn && next > from)
                {
                    bursts.Add((Math.Max(time, from), Math.Min(next, end)));
                }

                time = next;
            }
        }
    }
}
