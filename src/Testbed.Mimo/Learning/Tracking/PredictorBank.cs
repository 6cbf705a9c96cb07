using MathNet.Numerics;

namespace Testbed.Mimo.Learning.Tracking;

/// <summary>
/// Wiener predictors for a grid of Doppler spreads and noise levels: each weighs past estimates by (R + σ²I)⁻¹r, with
/// R and r read from an autocorrelation at the true spacing of the frames, so holes need no filling.
/// </summary>
internal sealed class PredictorBank
{
    /// <summary>The most estimates that a prediction uses.</summary>
    public const int Taps = 8;

    /// <summary>A longer wait between two frames, or a longer lead, counts as this many frames.</summary>
    public const int LongestGap = 64;

    private static readonly double[] NoiseShares = [1e-4, 1e-3, 4e-3, 0.015, 0.05, 0.15, 0.5];

    // A still channel; Jakes' spectrum from 0.002 to 0.5 cycles per frame; and first-order drift, which has no band limit.
    private static readonly double[][] Autocorrelations =
    [
        Table(_ => 1),
        .. Generate.LogSpaced(40, Math.Log10(0.002), Math.Log10(0.5))
            .Select(doppler => Table(lag => SpecialFunctions.BesselJ(0, Math.Tau * doppler * lag))),
        .. new[] { 0.999, 0.99, 0.95, 0.85, 0.6 }.Select(memory => Table(lag => Math.Pow(memory, lag))),
    ];

    private readonly double[] weights = new double[Count * Taps];
    private readonly int[] lags = new int[Taps];
    private int taps;

    public static int Count => Autocorrelations.Length * NoiseShares.Length;

    /// <summary>One predictor's weights for the lags last set.</summary>
    public ReadOnlySpan<double> this[int predictor] => weights.AsSpan(predictor * Taps, taps);

    /// <summary>
    /// Sets how many frames before the predicted one each estimate lies, in rising order. An unchanged pattern costs nothing.
    /// </summary>
    public void SetLags(ReadOnlySpan<int> newLags)
    {
        if (newLags.SequenceEqual(lags.AsSpan(0, taps)))
        {
            return;
        }

        newLags.CopyTo(lags);
        taps = newLags.Length;
        for (var i = 0; i < Count; i++)
        {
            Solve(i, newLags, 0, weights.AsSpan(i * Taps, taps));
        }
    }

    /// <summary>Writes one predictor's weights, for a moment that lies a fraction of a frame further ahead, or back.</summary>
    public static void Solve(int predictor, ReadOnlySpan<int> lags, double fraction, Span<double> weights)
    {
        var correlation = Autocorrelations[predictor / NoiseShares.Length];
        for (var i = 0; i < weights.Length; i++)
        {
            weights[i] = fraction == 0 ? correlation[lags[i]] : Between(correlation, lags[i] + fraction);
        }

        DivideByCovariance(predictor, lags, weights);
    }

    /// <summary>x = (R + σ²I)⁻¹x, under one predictor's model.</summary>
    public static void DivideByCovariance(int predictor, ReadOnlySpan<int> lags, Span<double> x)
    {
        var correlation = Autocorrelations[predictor / NoiseShares.Length];
        var noise = NoiseShares[predictor % NoiseShares.Length];
        Span<double> covariance = stackalloc double[x.Length * x.Length];
        for (var i = 0; i < x.Length; i++)
        {
            for (var j = i; j < x.Length; j++)
            {
                covariance[(i * x.Length) + j] = correlation[lags[j] - lags[i]] + (i == j ? noise : 0);
            }
        }

        SymmetricSystem.TrySolve(covariance, x);
    }

    private static double[] Table(Func<int, double> atLag) => [.. Enumerable.Range(0, (2 * Taps * LongestGap) + 3).Select(atLag)];

    /// <summary>The cubic through the four values around a lag that is not negative.</summary>
    private static double Between(double[] table, double lag)
    {
        var below = (int)lag;
        var t = lag - below;
        var inner = ((t + 1) * (t - 2) * (((t - 1) * table[below]) - (t * table[below + 1]))) / 2;
        var outer = (t * (t - 1) * (((t + 1) * table[below + 2]) - ((t - 2) * table[Math.Abs(below - 1)]))) / 6;
        return inner + outer;
    }
}
