using MathNet.Numerics.Statistics;

namespace Testbed.Calibration;

/// <summary>A measured value and one standard deviation of it.</summary>
internal readonly record struct Estimate(double Value, double Uncertainty)
{
    /// <summary>The mean of independent readings.</summary>
    public static Estimate MeanOf(IReadOnlyList<double> readings) => new(readings.Average(), Spread(readings) / Math.Sqrt(readings.Count));

    /// <summary>The standard deviation of one reading.</summary>
    public static double Spread(IReadOnlyList<double> readings) => Statistics.StandardDeviation(readings);

    public Estimate Minus(Estimate other) => new(Value - other.Value, double.Hypot(Uncertainty, other.Uncertainty));

    /// <summary>The value brought within half a period of zero.</summary>
    public Estimate Wrapped(double period) => this with { Value = Math.IEEERemainder(Value, period) };
}
