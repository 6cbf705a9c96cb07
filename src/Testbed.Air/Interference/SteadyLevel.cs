using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Interference;

/// <summary>
/// The level of steady interference that differs over the band. The noise under it is that of the quietest direction on the
/// quietest subcarriers, seen through a Hann window, since the plain FFT leaks a strong interferer into all of them.
/// </summary>
/// <param name="LevelDb">Its whole power over the noise in the sampled band.</param>
/// <param name="FillsBand">Whether even the quietest subcarriers hold much of it.</param>
internal sealed record SteadyLevel(double LevelDb, bool FillsBand)
{
    private const int MaxPlaces = 64;
    private const int MinSymbolsPerAntenna = 2;

    /// <summary>One in so many places counts as the quietest.</summary>
    private const int QuietOneIn = 8;

    // Interference fills the band if the quietest places have so many times the noise, and this share of the mean power.
    private const double MinFilledOverNoise = 2;
    private const double MinFilledShare = 0.1;

    // A Hann window is X[k]/2 − (X[k − 1] + X[k + 1])/4, and passes this share of white noise.
    private const float HannMiddle = 0.5f;
    private const float HannSide = -0.25f;
    private const double HannPower = 0.375;

    /// <summary>Null where the sample is too small, or shows nothing above the noise.</summary>
    public static SteadyLevel? Of(NoiseSample sample)
    {
        var plan = sample.Plan;
        var stride = Math.Max(1, plan.ActiveSubcarriers / MaxPlaces);
        bool HasNeighbours(int subcarrier) => plan.Frequency(subcarrier + 1) - plan.Frequency(subcarrier - 1) == 2;
        int[] places = [.. Enumerable.Range(1, plan.ActiveSubcarriers - 2).Where(place => place % stride == 0 && HasNeighbours(place))];
        if (places.Length == 0 || sample.Symbols < MinSymbolsPerAntenna * plan.ReceiveAntennas)
        {
            return null;
        }

        var measured = Array.ConvertAll(places, place => Windowed(sample, place));
        var noise = Quietest(measured.Select(place => place.Noise));
        var quietPower = Quietest(measured.Select(place => place.Power));
        var power = SampledPower(sample);
        var fillsBand = quietPower > MinFilledOverNoise * noise && quietPower > MinFilledShare * power;
        return noise > 0 && power > noise ? new(Decibels.FromPower((power / noise) - 1), fillsBand) : null;
    }

    private static double Quietest(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / QuietOneIn];
    }

    /// <summary>The mean power of a bin on one antenna. The unused bins are taken to be like the outermost subcarriers.</summary>
    private static double SampledPower(NoiseSample sample)
    {
        var plan = sample.Plan;
        double PowerOn(int subcarrier) =>
            Enumerable.Range(0, plan.ReceiveAntennas).Average(antenna => IqMath.Energy(sample.Of(antenna, subcarrier))) / sample.Symbols;
        var active = Enumerable.Range(0, plan.ActiveSubcarriers).Sum(PowerOn);
        var outermost = Math.Min(PowerOn(0), PowerOn(plan.ActiveSubcarriers - 1));
        return (active + (outermost * (plan.FftSize - plan.ActiveSubcarriers))) / plan.FftSize;
    }

    /// <summary>A subcarrier's mean power on one antenna, and that of its quietest direction.</summary>
    private static (double Power, double Noise) Windowed(NoiseSample sample, int subcarrier)
    {
        var antennas = sample.Plan.ReceiveAntennas;
        var windowed = new IqBuffer(antennas, sample.Symbols);
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            IqMath.Scale(sample.Of(antenna, subcarrier), new(HannMiddle, 0), windowed[antenna]);
            IqMath.AddScaled(sample.Of(antenna, subcarrier - 1), new(HannSide, 0), windowed[antenna]);
            IqMath.AddScaled(sample.Of(antenna, subcarrier + 1), new(HannSide, 0), windowed[antenna]);
        }

        var accumulator = new CovarianceAccumulator(antennas);
        var covariance = new ComplexMatrix(antennas, antennas);
        var eigen = new HermitianEigen(antennas);
        accumulator.Add(windowed.All, windowed.Length, sample.Symbols);
        accumulator.Mean(covariance);
        eigen.Decompose(covariance);

        // Chance makes the least of the noise's eigenvalues low, by about this factor (Marchenko and Pastur).
        var shortfall = Math.Pow(1 - Math.Sqrt((antennas - 1.0) / sample.Symbols), 2);
        var power = covariance.View.Trace() / antennas;
        return (power / HannPower, TensorPrimitives.Min<double>(eigen.Values) / shortfall / HannPower);
    }
}
