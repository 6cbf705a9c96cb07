using System.Numerics.Tensors;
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

    /// <summary>A symbol that is this much rougher than its signal is strong is hit, whatever it is compared with.</summary>
    private const double DrownedAllowance = 1.5;

    /// <summary>The least share of a symbol's roughness that must show as a rise in its power.</summary>
    private const double MinRiseShare = 0.6;

    /// <summary>While every repeat is hit the usual power creeps up, in case it is the channel that has changed.</summary>
    private const double CreepPerFrame = 1.1;

    /// <summary>The mean square of the subcarriers' powers over their squared mean. Rayleigh fading gives 2 on average.</summary>
    private const double MaxPeakiness = 6;

    private readonly float[] subcarrierPowers = new float[plan.ActiveSubcarriers];
    private readonly double[] usualPowers = new double[plan.TransmitAntennas];
    private readonly double[] powers = new double[plan.Pilots];

    private double Cells => plan.ReceiveAntennas * floor.Mask.Kept;

    /// <summary>Forgets the usual powers.</summary>
    public void Restart() => Array.Clear(usualPowers);

    /// <summary>Marks the hit symbols.</summary>
    /// <param name="user">Whose pilots they are.</param>
    /// <param name="symbols">One row for each symbol: whitened, without the pilot sequence, antenna after antenna.</param>
    /// <param name="isBusy">Whether bursts have been seen lately.</param>
    /// <param name="hit">Receives a mark for each symbol.</param>
    /// <param name="repeatPowers">Receives the sum of each repeat's symbols' mean powers.</param>
    public void Screen(int user, IqBuffer symbols, bool isBusy, Span<bool> hit, Span<double> repeatPowers)
    {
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
                var mayBeHit = isBusy || usual == 0 || rise > MinRiseShare * (roughAbove + (allowance * Math.Max(0, reference - 1)));
                var roughness = mayBeHit ? Roughness(symbols, turn, turns, repeat) - 1 : 0;
                var signal = powers[repeat] - 1 - roughness;
                var isLouderAndRough = rise > MinRiseShare * roughness && roughness > roughAbove + (allowance * Math.Max(0, signal));
                var isDrowned = roughness > roughAbove + (DrownedAllowance * Math.Max(0, signal));
                var isHit = isLouderAndRough || isDrowned;

                hit[(repeat * turns) + turn] = isHit;
                repeatPowers[repeat] += powers[repeat];
                lowestClean = isHit ? lowestClean : Math.Min(lowestClean, powers[repeat]);
            }

            usual = double.IsFinite(lowestClean) ? lowestClean : reference * CreepPerFrame;
        }
    }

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

    /// <summary>Whether a few subcarriers hold most of the power. A tone agrees with itself as well as pilots do.</summary>
    private bool IsNarrow(ReadOnlySpan<Iq> symbol)
    {
        Array.Clear(subcarrierPowers);
        for (var first = 0; first < symbol.Length; first += subcarrierPowers.Length)
        {
            IqMath.AddPower(symbol.Slice(first, subcarrierPowers.Length), subcarrierPowers);
        }

        double total = TensorPrimitives.Sum<float>(subcarrierPowers);
        return floor.Mask.Kept * TensorPrimitives.SumOfSquares<float>(subcarrierPowers) > MaxPeakiness * floor.Unevenness * total * total;
    }

    /// <summary>The power of a symbol that is not signal, by the kindest of the comparisons. Noise alone gives 1.</summary>
    private double Roughness(IqBuffer symbols, int turn, int turns, int repeat)
    {
        var active = plan.ActiveSubcarriers;
        var symbol = symbols[(repeat * turns) + turn];
        if (IsNarrow(symbol))
        {
            return powers[repeat];
        }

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
