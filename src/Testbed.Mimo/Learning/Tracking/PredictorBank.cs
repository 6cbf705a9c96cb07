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
        .. Generate.LogSpaced(40, Math.Log10(0.002), Math.Log10(0.5)).Select(doppler => Table(lag => SpecialFunctions.BesselJ(0, Math.Tau * doppler * lag))),
        .. new[] { 0.999, 0.99, 0.95, 0.85, 0.6 }.Select(memory => Table(lag => Math.Pow(memory, lag))),
    ];

    private readonly double[] weights = new double[Count * Taps];
    private readonly int[] lags = new int[Taps];
    private int taps;

    public static int Count => Autocorrelations.Length * NoiseShares.Length;

    /// <summary>One predictor's weights for the lags last set.</summary>
    public ReadOnlySpan<double> this[int predictor] => weights.AsSpan(predictor * Taps, taps);

    /// <summary>Sets how many frames before the predicted one each estimate lies, in rising order. An unchanged pattern costs nothing.</summary>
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
            Solve(Autocorrelations[i / NoiseShares.Length], NoiseShares[i % NoiseShares.Length], weights.AsSpan(i * Taps, taps));
        }
    }

    private static double[] Table(Func<int, double> atLag) => [.. Enumerable.Range(0, (2 * Taps * LongestGap) + 1).Select(atLag)];

    /// <summary>Gaussian elimination on the upper triangle, which needs no pivoting as R + σ²I is positive definite.</summary>
    private void Solve(double[] correlation, double noise, Span<double> x)
    {
        Span<double> a = stackalloc double[Taps * Taps];
        for (var i = 0; i < x.Length; i++)
        {
            x[i] = correlation[lags[i]];
            for (var j = i; j < x.Length; j++)
            {
                a[(i * Taps) + j] = correlation[lags[j] - lags[i]] + (i == j ? noise : 0);
            }
        }

        for (var k = 0; k < x.Length; k++)
        {
            for (var i = k + 1; i < x.Length; i++)
            {
                var factor = a[(k * Taps) + i] / a[(k * Taps) + k];
                x[i] -= factor * x[k];
                for (var j = i; j < x.Length; j++)
                {
                    a[(i * Taps) + j] -= factor * a[(k * Taps) + j];
                }
            }
        }

        for (var i = x.Length - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < x.Length; j++)
            {
                x[i] -= a[(i * Taps) + j] * x[j];
            }

            x[i] /= a[(i * Taps) + i];
        }
    }
}
