using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Interference;

/// <summary>
/// Finds the subcarriers on which the silence is lastingly far louder than on most, and leaves them out. A tone that would
/// lose more than half of its subcarriers keeps them all, and the interference is then its noise.
/// </summary>
internal sealed class SubcarrierMask
{
    // Over the median subcarrier. The gap between the two keeps the mask from flickering.
    private const float HitAbove = 4;
    private const float ClearBelow = 2;
    private const double HitSigmas = 5;
    private const int MemorySymbols = 96;

    // One in so many subcarriers stands for the quietest, and lies so many standard deviations low by chance.
    private const int QuietOneIn = 8;
    private const double QuietSigmas = -1.15;

    /// <summary>White noise stays below this <see cref="Unevenness"/>.</summary>
    private const double MaxEvenSpread = 1.5;

    private readonly FramePlan plan;
    private readonly ToneMap tones;
    private readonly float[] powers;
    private readonly float[] sorted;
    private readonly bool[] loud;
    private readonly float[] weights;
    private int symbols;
    private float median;
    private double middleHz;
    private bool isMostlyLoud;

    public SubcarrierMask(FramePlan plan, ToneMap tones)
    {
        this.plan = plan;
        this.tones = tones;
        powers = new float[plan.ActiveSubcarriers];
        sorted = new float[plan.ActiveSubcarriers];
        loud = new bool[plan.ActiveSubcarriers];
        weights = [.. Enumerable.Repeat(1f, plan.ActiveSubcarriers)];
        Kept = plan.ActiveSubcarriers;
    }

    /// <summary>Whether any subcarrier is loud, left out or not.</summary>
    public bool HasNarrowband { get; private set; }

    /// <summary>The power of the loud subcarriers above the rest, over the noise in the sampled band.</summary>
    public double NarrowbandLevel { get; private set; }

    /// <summary>The mean square of the power on the subcarriers in use, over its squared mean. 1 where that may be chance.</summary>
    public double Unevenness { get; private set; } = 1;

    /// <summary>How many subcarriers are in use.</summary>
    public int Kept { get; private set; }

    /// <summary>1 for each subcarrier in use, and 0 for the others.</summary>
    public ReadOnlySpan<float> Weights => weights;

    /// <summary>Goes up whenever the mask changes.</summary>
    public int Version { get; private set; }

    /// <summary>A subcarrier's power in the silence over the median one's, while there is narrowband interference.</summary>
    public double LevelOf(int subcarrier) => powers[subcarrier] / median;

    public int KeptAmong(int first, int count) => Kept == weights.Length ? count : (int)TensorPrimitives.Sum(Weights.Slice(first, count));

    public int KeptIn(int tone) => KeptAmong(tones.First(tone), tones.Width(tone));

    /// <summary>Drops what has been learned: the next symbol replaces it.</summary>
    public void Forget() => symbols = 0;

    /// <summary>Takes in the power on each subcarrier of one silent symbol.</summary>
    public void Add(ReadOnlySpan<float> symbol)
    {
        symbols = Math.Min(symbols + 1, MemorySymbols);
        TensorPrimitives.Lerp(powers, symbol, 1f / symbols, powers);
    }

    /// <summary>Sets the mask from the symbols so far. True if that changes it.</summary>
    public bool Update()
    {
        var isPlainlyFlat = !HasNarrowband && TensorPrimitives.Max<float>(powers) <= HitAbove * TensorPrimitives.Min<float>(powers);
        if (isPlainlyFlat)
        {
            isMostlyLoud = false;
            Unevenness = 1;
            return false;
        }

        median = Median();
        isMostlyLoud = plan.ReceiveAntennas > 1 && MedianOverQuietest() > (isMostlyLoud ? ClearBelow : HitAbove);
        var hitAbove = Math.Max(HitAbove, PowerTest.Limit(symbols, HitSigmas) / PowerTest.Limit(symbols, 0));
        var excess = 0.0;
        var moment = 0.0;
        for (var subcarrier = 0; subcarrier < loud.Length; subcarrier++)
        {
            loud[subcarrier] = !isMostlyLoud && powers[subcarrier] > median * (loud[subcarrier] ? ClearBelow : hitAbove);
            var above = loud[subcarrier] ? powers[subcarrier] - median : 0;
            excess += above;
            moment += above * plan.FrequencyHz(subcarrier);
        }

        HasNarrowband = excess > 0;
        NarrowbandLevel = HasNarrowband ? excess / (median * plan.FftSize) : 0;
        middleHz = moment / excess;
        var changed = false;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            changed |= MaskTone(tones.First(tone), tones.Width(tone));
        }

        Kept = (int)TensorPrimitives.Sum(Weights);
        Unevenness = MeasureUnevenness();
        Version += changed ? 1 : 0;
        return changed;
    }

    /// <summary>The loud subcarriers, while there are any.</summary>
    public Narrowband Describe() => new(middleHz, Decibels.FromPower(NarrowbandLevel), loud.AsSpan().Count(true), loud.Length - Kept);

    /// <summary>Zeroes the subcarriers that are left out, in a run of symbols.</summary>
    public void Apply(IqBuffer spectra, int firstSymbol, int count)
    {
        for (var subcarrier = 0; subcarrier < weights.Length && Kept < weights.Length; subcarrier++)
        {
            for (var antenna = 0; antenna < spectra.Channels && weights[subcarrier] == 0; antenna++)
            {
                for (var symbol = firstSymbol; symbol < firstSymbol + count; symbol++)
                {
                    spectra[antenna][(symbol * weights.Length) + subcarrier] = default;
                }
            }
        }
    }

    private float Median()
    {
        powers.CopyTo(sorted, 0);
        Array.Sort(sorted);
        return sorted[sorted.Length / 2];
    }

    /// <summary>Beyond what chance gives. The powers must have been sorted.</summary>
    private double MedianOverQuietest()
    {
        var byChance = PowerTest.Limit(symbols, 0) / PowerTest.Limit(symbols, QuietSigmas);
        return median / sorted[sorted.Length / QuietOneIn] / byChance;
    }

    private double MeasureUnevenness()
    {
        var sumOfSquares = 0.0;
        for (var subcarrier = 0; subcarrier < powers.Length; subcarrier++)
        {
            sumOfSquares += (double)weights[subcarrier] * powers[subcarrier] * powers[subcarrier];
        }

        double sum = TensorPrimitives.Dot<float>(powers, weights);
        var byChance = 1 + (1.0 / symbols);
        var spread = Kept * sumOfSquares / (sum * sum) / byChance;
        return spread > MaxEvenSpread ? spread : 1;
    }

    private bool MaskTone(int first, int width)
    {
        var quiet = loud.AsSpan(first, width).Count(false);
        var fewestSymbols = Math.Min(plan.SilenceSymbols, plan.DataSymbols);
        var enoughLeft = 2 * quiet >= width && quiet * fewestSymbols >= 2 * PrecisionEstimator.FewestSamples(plan.ReceiveAntennas);
        var changed = false;
        for (var subcarrier = first; subcarrier < first + width; subcarrier++)
        {
            var weight = enoughLeft && loud[subcarrier] ? 0 : 1;
            changed |= weight != weights[subcarrier];
            weights[subcarrier] = weight;
        }

        return changed;
    }
}

/// <summary>Steady interference on a part of the band.</summary>
/// <param name="OffsetHz">The middle of its power.</param>
/// <param name="LevelDb">Its whole power over the noise in the sampled band.</param>
/// <param name="Subcarriers">How many are loud.</param>
/// <param name="LeftOut">How many of those are left out.</param>
internal readonly record struct Narrowband(double OffsetHz, double LevelDb, int Subcarriers, int LeftOut)
{
    /// <summary>The share of the time that it was there.</summary>
    public double TimeShare { get; init; }
}
