using System.Numerics;

namespace Testbed.Calibration;

/// <summary>A measured complex value and the root mean square of its error.</summary>
internal readonly record struct ComplexEstimate(Complex Value, double Uncertainty)
{
    /// <summary>The real and imaginary parts.</summary>
    public double[] Parts => [Value.Real, Value.Imaginary];

    public static ComplexEstimate operator *(ComplexEstimate estimate, double scale) =>
        new(estimate.Value * scale, estimate.Uncertainty * scale);
}
