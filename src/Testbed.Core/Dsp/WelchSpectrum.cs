namespace Testbed.Dsp;

/// <summary>The mean power spectrum of windowed segments, scaled so that the bins add up to the signal's power.</summary>
internal sealed class WelchSpectrum
{
    private const double FloorPower = 1e-30;

    private readonly Fft fft;
    private readonly Iq[] window;
    private readonly Iq[] work;
    private readonly double[] sums;

    private WelchSpectrum(double[] shape)
    {
        var norm = Math.Sqrt(shape.Length * shape.Sum(weight => weight * weight));
        window = Array.ConvertAll(shape, weight => new Iq((float)(weight / norm), 0));
        fft = new(shape.Length);
        work = new Iq[shape.Length];
        sums = new double[shape.Length];
    }

    public int Bins => sums.Length;

    /// <summary>How many segments have been added.</summary>
    public long Segments { get; private set; }

    /// <summary>For signals of any frequency.</summary>
    public static WelchSpectrum Hann(int bins) =>
        new([.. Enumerable.Range(0, bins).Select(n => Math.Pow(double.SinPi((n + 0.5) / bins), 2))]);

    /// <summary>For OFDM symbols, whose subcarriers fall on the bins.</summary>
    public static WelchSpectrum Rectangular(int bins) => new([.. Enumerable.Repeat(1.0, bins)]);

    /// <summary>A bin's frequency as a share of the sample rate. Bin 0 is at −½.</summary>
    public double Frequency(int bin) => ((double)bin / Bins) - 0.5;

    /// <summary>The mean power in a bin. Bins past either end wrap round.</summary>
    public double Power(int bin) => sums[(bin + (Bins / 2)) & (Bins - 1)] / Math.Max(1, Segments);

    /// <summary>dBFS per bin, from the lowest frequency to the highest.</summary>
    public double[] ToDbfs() => [.. Enumerable.Range(0, Bins).Select(bin => Decibels.FromPower(Math.Max(FloorPower, Power(bin))))];

    /// <summary>Adds whole segments, back to back. A segment that is not finite adds no power.</summary>
    public void Add(ReadOnlySpan<Iq> samples)
    {
        for (var start = 0; start + Bins <= samples.Length; start += Bins)
        {
            IqMath.Multiply(samples.Slice(start, Bins), window, work);
            fft.Forward(work, work);
            for (var bin = 0; bin < sums.Length; bin++)
            {
                var power = work[bin].Power;
                sums[bin] += float.IsFinite(power) ? power : 0;
            }

            Segments++;
        }
    }
}
