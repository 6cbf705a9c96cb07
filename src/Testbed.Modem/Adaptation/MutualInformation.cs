using MathNet.Numerics.Distributions;
using Testbed.Modem.Modulation;

namespace Testbed.Modem.Adaptation;

/// <summary>What a constellation's bits carry over Gaussian noise when each is decoded on its own: the BICM capacity.</summary>
internal static class MutualInformation
{
    private const double LowestDb = -20;
    private const double HighestDb = 35;
    private const double StepDb = 0.5;
    private const int Steps = (int)((HighestDb - LowestDb) / StepDb);

    /// <summary>The noise is integrated over this many standard deviations on each side.</summary>
    private const double NoiseReach = 5;
    private const double NoiseStep = 0.25;

    private static readonly double[][] Tables = [.. Qam.All.Select(Tabulate)];

    /// <summary>Bits for each symbol.</summary>
    public static double Bits(Qam modulation, double sinrDb)
    {
        var table = Tables[modulation.BitsPerAxis - 1];
        if (!(sinrDb > LowestDb))
        {
            return double.IsNaN(sinrDb) ? 0 : table[0] * Decibels.ToPower(sinrDb - LowestDb);
        }

        var position = Math.Min((sinrDb - LowestDb) / StepDb, Steps);
        var below = Math.Min((int)position, Steps - 1);
        return double.Lerp(table[below], table[below + 1], position - below);
    }

    private static double[] Tabulate(Qam modulation) =>
        [.. Enumerable.Range(0, Steps + 1).Select(step => Integrate(modulation, Decibels.ToPower(LowestDb + (step * StepDb))))];

    /// <summary>Σ over bits of 1 − E log₂ (Σ p(y|x) / Σ p(y|x with the bit that was sent)), on each of two axes.</summary>
    private static double Integrate(Qam modulation, double sinr)
    {
        var levels = modulation.Levels;
        var deviation = Math.Sqrt(0.5 / sinr);
        var loss = 0.0;

        // The levels are symmetric, so those whose sign bit is zero stand for all.
        for (var sent = 0; sent < levels.Length; sent += 2)
        {
            for (var noise = -NoiseReach; noise <= NoiseReach; noise += NoiseStep)
            {
                loss += Normal.PDF(0, 1, noise) * NoiseStep * Equivocation(modulation, sent, levels[sent] + (noise * deviation), sinr);
            }
        }

        return modulation.BitsPerSymbol - (2 * loss / (levels.Length / 2));
    }

    private static double Equivocation(Qam modulation, int sent, double received, double sinr)
    {
        var levels = modulation.Levels;
        Span<double> agreeing = stackalloc double[modulation.BitsPerAxis];
        var all = 0.0;
        for (var label = 0; label < levels.Length; label++)
        {
            var distance = received - levels[label];
            var likelihood = Math.Exp(-sinr * distance * distance);
            all += likelihood;
            for (var bit = 0; bit < agreeing.Length; bit++)
            {
                agreeing[bit] += (((label ^ sent) >> bit) & 1) == 0 ? likelihood : 0;
            }
        }

        var odds = 1.0;
        foreach (var share in agreeing)
        {
            odds *= all / share;
        }

        return Math.Log2(odds);
    }
}
