using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Testbed.Reports.Plotting;

/// <summary>The mean of independent values, and half the width of its 95% Student-t interval, which one value cannot give.</summary>
internal readonly record struct MeanEstimate(double Mean, double? HalfWidth)
{
    public static MeanEstimate Of(IEnumerable<double> values)
    {
        var all = new RunningStatistics(values);
        if (all.Count < 2)
        {
            return new(all.Mean, null);
        }

        var quantile = StudentT.InvCDF(0, 1, all.Count - 1, 0.975);
        return new(all.Mean, quantile * all.StandardDeviation / Math.Sqrt(all.Count));
    }

    public CurvePoint At(double x) => new(x, Mean, Mean - HalfWidth, Mean + HalfWidth);
}
