using MathNet.Numerics.Distributions;

namespace Testbed.Mimo.Results;

/// <summary>The mean of a time series, and half the width of its 95% interval, which a short series cannot give.</summary>
internal readonly record struct MeanInterval(double Mean, double? HalfWidth)
{
    public const int MinValues = 4;

    /// <summary>A short series has few cosines, which can all be small by chance. Its plain standard error then sets a floor.</summary>
    private const double MinStandardErrors = 1;

    /// <summary>Neighbouring values count as alike where their correlation is so many standard errors above zero.</summary>
    private const double CorrelationSigmas = 3;

    /// <summary>
    /// A power's correlation under Clarke's fading is J0², which falls only as 1/τ. Its spectrum therefore goes on rising below the
    /// slowest cosine, and the mean varies up to this much more than they show, in a series of four Doppler periods or more.
    /// </summary>
    private const double LongMemoryFactor = 3;

    public double? Low => Mean - HalfWidth;

    public double? High => Mean + HalfWidth;

    /// <summary>[low, high], as a summary holds it.</summary>
    public double[]? Ends => HalfWidth is { } half ? [Mean - half, Mean + half] : null;

    /// <summary>
    /// The variance of a mean is the series' spectrum at zero frequency over its length. That is estimated from its ν slowest
    /// cosines, with ν = 0.4·n^⅔, and the interval is Student's with ν degrees of freedom. Where neighbours are alike,
    /// the slow part of the spectrum is taken to have the long memory of fading.
    /// </summary>
    public static MeanInterval Of(IReadOnlyList<double> series)
    {
        var count = series.Count;
        var mean = series.Average();
        if (count < MinValues)
        {
            return new(mean, null);
        }

        var cosines = (int)(0.4 * Math.Pow(count, 2.0 / 3));
        var spectrum = Enumerable.Range(1, cosines).Average(order => Math.Pow(CosineCoefficient(series, order), 2));
        var variance = series.Average(value => Math.Pow(value - mean, 2));
        var whitePart = series.Zip(series.Skip(1), (earlier, later) => Math.Pow(later - earlier, 2)).Average() / 2;
        var neighbourCorrelation = 1 - (whitePart / variance);
        if (neighbourCorrelation > CorrelationSigmas / Math.Sqrt(count))
        {
            spectrum += (LongMemoryFactor - 1) * Math.Max(0, spectrum - whitePart);
        }

        var fromCosines = StudentT.InvCDF(0, 1, cosines, 0.975) * Math.Sqrt(spectrum / count);
        var fromWhitePart = MinStandardErrors * Math.Sqrt(Math.Min(whitePart, variance) / count);
        return new(mean, Math.Max(fromCosines, fromWhitePart));
    }

    private static double CosineCoefficient(IReadOnlyList<double> series, int order)
    {
        var sum = 0.0;
        for (var time = 0; time < series.Count; time++)
        {
            sum += series[time] * double.CosPi(order * (time + 0.5) / series.Count);
        }

        return sum * Math.Sqrt(2.0 / series.Count);
    }
}
