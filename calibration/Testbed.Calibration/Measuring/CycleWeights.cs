using Testbed.Dsp;

namespace Testbed.Calibration.Measuring;

/// <summary>
/// How far to trust each cycle of each slot of a sounding. One that a burst has hit counts by the inverse of its noise, which
/// is measured in the part that nothing is sent in and so does not bias the signal. In clean air every weight is 1.
/// </summary>
internal sealed class CycleWeights
{
    /// <summary>Chance keeps a cycle's noise within this factor of the quietest one's.</summary>
    private const double Tolerance = 1.7;

    private readonly float[][] bySlot;

    /// <param name="sounding">What was sent.</param>
    /// <param name="antennas">How many received it.</param>
    /// <param name="parts">What came, not yet weighted.</param>
    public CycleWeights(Sounding sounding, int antennas, Components parts)
    {
        double Noise(int cycle, int slot) => Enumerable.Range(0, antennas).Sum(antenna => IqMath.Energy(parts.Noise(antenna, cycle, slot)));
        float[] WeightsOf(int slot)
        {
            double[] noises = [.. Enumerable.Range(0, sounding.Cycles).Select(cycle => Noise(cycle, slot))];
            var limit = Tolerance * noises.Min();
            return Array.ConvertAll(noises, noise => noise > limit && limit > 0 ? (float)(limit / noise) : 1);
        }

        bySlot = [.. Enumerable.Range(0, sounding.Slots.Count).Select(WeightsOf)];
    }

    public float this[int cycle, int slot] => bySlot[slot][cycle];

    /// <summary>The sum over the even or the odd cycles.</summary>
    public double SumOfHalf(int slot, int half) => bySlot[slot].Where((_, cycle) => cycle % 2 == half).Sum();

    /// <summary>The sum over the cycles of the products of two slots' weights.</summary>
    public double SumOfProducts(int slot, int other) => bySlot[slot].Zip(bySlot[other], (first, second) => (double)first * second).Sum();
}
