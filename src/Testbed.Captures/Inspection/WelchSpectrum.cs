using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Captures.Inspection;

/// <summary>Each channel's mean power spectrum over back-to-back Hann windows, scaled so that the bins add up to the channel's power.</summary>
internal sealed class WelchSpectrum
{
    public const int MaxBins = 1024;

    private readonly Fft fft;
    private readonly Iq[] window;
    private readonly Iq[] work;
    private readonly double[][] powers;
    private long windows;

    public WelchSpectrum(int channels, long samples)
    {
        // A short capture gets fewer bins, so that there are still windows to average.
        var bins = 1 << BitOperations.Log2((ulong)Math.Clamp(samples / 16, Math.Clamp(samples, 2, 64), MaxBins));
        fft = new(bins);
        work = new Iq[bins];
        var shape = Enumerable.Range(0, bins).Select(n => Math.Pow(double.SinPi((n + 0.5) / bins), 2)).ToArray();
        var norm = Math.Sqrt(bins * shape.Sum(weight => weight * weight));
        window = Array.ConvertAll(shape, weight => new Iq((float)(weight / norm), 0));
        powers = [.. Enumerable.Range(0, channels).Select(_ => new double[bins])];
    }

    public int Bins => fft.Size;

    public bool IsEmpty => windows == 0;

    /// <summary>A bin's frequency as a share of the sample rate, from −½ up.</summary>
    public double Frequency(int bin) => ((double)bin / Bins) - 0.5;

    public double Power(int channel, int bin) => powers[channel][(bin + (Bins / 2)) % Bins] / windows;

    /// <summary>Adds the whole windows among the first <paramref name="count"/> samples.</summary>
    public void Add(IqBuffer block, int count)
    {
        for (var start = 0; start + Bins <= count; start += Bins, windows++)
        {
            for (var channel = 0; channel < powers.Length; channel++)
            {
                IqMath.Multiply(block[channel].Slice(start, Bins), window, work);
                fft.Forward(work, work);
                var power = powers[channel];
                for (var bin = 0; bin < power.Length; bin++)
                {
                    power[bin] += work[bin].Power;
                }
            }
        }
    }
}
