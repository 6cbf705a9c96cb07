using MathNet.Numerics;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Estimation;

/// <summary>The factor that removes the bias of an inverted sample covariance.</summary>
internal enum PrecisionFactor
{
    /// <summary>(S − N)/S, which is unbiased for complex samples.</summary>
    Complex,

    /// <summary>The paper's (S − N − 1)/S, which is unbiased for real samples.</summary>
    Printed,
}

/// <summary>Anderson's estimator P̂ = factor·Ŵ⁻¹ from the sample covariance Ŵ of S vectors of N antennas.</summary>
internal sealed class PrecisionEstimator(int antennas, PrecisionFactor factor = PrecisionFactor.Complex)
{
    /// <summary>Sums of single-precision samples cannot resolve a smaller pivot.</summary>
    private const double Resolution = 2e-7;

    private readonly Cholesky cholesky = new(antennas);

    /// <summary>The fewest samples for which the estimate has a finite variance.</summary>
    public static int FewestSamples(int antennas) => antennas + 2;

    /// <summary>E[log det Ŵ] − log det W in nats, for complex Gaussian samples: Σ ψ(S − i) − N·log S. It is negative.</summary>
    public static double LogDeterminantBias(int antennas, long samples)
    {
        var sum = -antennas * Math.Log(samples);
        for (var i = 0; i < antennas; i++)
        {
            sum += SpecialFunctions.DiGamma(samples - i);
        }

        return sum;
    }

    /// <summary>False when there are too few samples, or the covariance is singular or not finite.</summary>
    /// <param name="covariance">Ŵ.</param>
    /// <param name="samples">S.</param>
    /// <param name="precision">Receives P̂.</param>
    /// <param name="logDetCovariance">log det Ŵ in nats, with its <see cref="LogDeterminantBias"/> still in it.</param>
    /// <param name="resolution">The smallest share of an antenna's power that the others may leave unexplained.</param>
    public bool TryEstimate(
        ComplexMatrix covariance,
        long samples,
        ComplexMatrix precision,
        out double logDetCovariance,
        double resolution = Resolution)
    {
        logDetCovariance = double.NaN;
        if (samples < FewestSamples(antennas) || !cholesky.TryFactor(covariance, resolution))
        {
            return false;
        }

        logDetCovariance = cholesky.LogDeterminant;
        cholesky.Invert(precision, (double)(samples - antennas - (factor == PrecisionFactor.Printed ? 1 : 0)) / samples);
        return true;
    }
}
