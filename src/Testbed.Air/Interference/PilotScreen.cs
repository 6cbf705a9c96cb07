using Testbed.Air.Frames;
using Testbed.Dsp;

namespace Testbed.Air.Interference;

/// <summary>
/// Finds a user's pilot symbols that a burst has hit. Such a symbol is both louder than its like and rough: once the pilot
/// sequence is taken off, it agrees neither with its own next subcarrier nor with another repeat. Fading makes a symbol only
/// louder, and bad timing only rough.
/// </summary>
internal sealed class PilotScreen(FramePlan plan, NoiseFloor floor)
{
    private const double RoughSigmas = 4;

    /// <summary>Roughness is a difference of two sums, and varies this much more than a power does.</summary>
    private const double RoughnessVariance = 1.5;

    // Echoes and distortion make a clean symbol rough too, by a share of its signal. A quiet room gets the benefit of the doubt.
    private const double BusyAllowance = 0.05;
    private const double QuietAllowance = 0.5;

    /// <summary>The least share of a symbol's roughness that must show as a rise in its power.</summary>
    private const double MinRiseShare = 0.6;

    /// <summary>While every repeat is hit the usual power creeps up, in case it is the channel that has changed.</summary>
    private const double CreepPerFrame = 1.1;

    private readonly double[] usualPowers = new double[plan.TransmitAntennas];
    private readonly double[] powers = new double[plan.Pilots];
    private int epoch;

    /// <summary>Marks the hit symbols.</summary>
    /// <param name="user">Whose pilots they are.</param>
    /// <param name="symbols">One row for each symbol: whitened, without the pilot sequence, antenna after antenna.</param>
    /// <param name="isBusy">Whether bursts have been seen lately.</param>
    /// <param name="hit">Receives a mark for each symbol.</param>
    /// <param name="repeatPowers">Receives the sum of each repeat's symbols' mean powers.</param>
    public void Screen(int user, IqBuffer symbols, bool isBusy, Span<bool> hit, Span<double> repeatPowers)
    {
        if (epoch != floor.Epoch)
        {
            epoch = floor.Epoch;
            Array.Clear(usualPowers);
        }

        repeatPowers.Clear();
        var turns = plan.UserAntennas[user];
        var roughAbove = PowerTest.Limit(floor.Degrees / RoughnessVariance, RoughSigmas) - 1;
        var allowance = isBusy ? BusyAllowance : QuietAllowance;
        for (var turn = 0; turn < turns; turn++)
        {
            ref var usual = ref usualPowers[plan.FirstColumn(user) + turn];
            var lowest = MeasurePowers(symbols, turn, turns);

            // With nothing to compare with, even the quietest repeat may be hit.
            var unseen = isBusy ? 1 : lowest;
            var reference = Math.Min(lowest, usual > 0 ? usual : unseen);
            var lowestClean = double.PositiveInfinity;
            for (var repeat = 0; repeat < plan.Pilots; repeat++)
            {
                var rise = powers[repeat] - reference;
                var isHit = false;
                if (rise > MinRiseShare * (roughAbove + (allowance * Math.Max(0, reference - 1))))
                {
                    var noise = Roughness(symbols, turn, turns, repeat);
                    isHit = noise - 1 > roughAbove + (allowance * (powers[repeat] - noise)) && rise > MinRiseShare * (noise - 1);
                }

                hit[(repeat * turns) + turn] = isHit;
                repeatPowers[repeat] += powers[repeat];
                lowestClean = isHit ? lowestClean : Math.Min(lowestClean, powers[repeat]);
            }

            usual = double.IsFinite(lowestClean) ? lowestClean : reference * CreepPerFrame;
        }
    }

    private double Cells => plan.ReceiveAntennas * floor.Mask.Kept;

    private double MeasurePowers(IqBuffer symbols, int turn, int turns)
    {
        var lowest = double.PositiveInfinity;
        for (var repeat = 0; repeat < plan.Pilots; repeat++)
        {
            powers[repeat] = IqMath.Energy(symbols[(repeat * turns) + turn]) / Cells;
            lowest = Math.Min(lowest, powers[repeat]);
        }

        return lowest;
    }

    /// <summary>The power of a symbol that is not signal, by the kindest of the comparisons. Noise alone gives 1.</summary>
    private double Roughness(IqBuffer symbols, int turn, int turns, int repeat)
    {
        var active = plan.ActiveSubcarriers;
        var symbol = symbols[(repeat * turns) + turn];
        var neighbours = default(Iq);
        for (var first = 0; first < symbol.Length; first += active)
        {
            neighbours += IqMath.Correlate(symbol.Slice(first + 1, active - 1), symbol[first..]);
        }

        var roughness = powers[repeat] - (Math.Sqrt(neighbours.Power) * active / (active - 1) / Cells);
        for (var other = 0; other < plan.Pilots; other++)
        {
            if (other != repeat)
            {
                // All of the pair's noise beyond the floor is laid on this symbol.
                var shared = Math.Sqrt(IqMath.Correlate(symbol, symbols[(other * turns) + turn]).Power) / Cells;
                var pairNoise = powers[repeat] + powers[other] - (2 * shared);
                roughness = Math.Min(roughness, Math.Max(pairNoise / 2, pairNoise - 1));
            }
        }

        return roughness;
    }
}
