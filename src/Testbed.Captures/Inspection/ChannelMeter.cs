using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Captures.Inspection;

/// <summary>One channel's running power, mean, peak and clipping, summed in double precision.</summary>
internal sealed class ChannelMeter(float clipLevel)
{
    private double energy;
    private Complex sum;
    private long count;

    /// <summary>The mean of |x|², DC included.</summary>
    public double MeanPower => energy / count;

    public double MeanPowerDbfs => Decibels.FromPower(MeanPower);

    public Complex Dc => sum / count;

    /// <summary>The largest magnitude of I or Q.</summary>
    public double Peak { get; private set; }

    public double PeakDbfs => Decibels.FromAmplitude(Peak);

    public long ClippedSamples { get; private set; }

    public void Add(ReadOnlySpan<Iq> samples)
    {
        var parts = IqMath.Floats(samples);
        Vector<double> sums = default, squares = default;
        Vector<float> peaks = default;
        var at = 0;
        for (; at <= parts.Length - Vector<float>.Count; at += Vector<float>.Count)
        {
            var block = new Vector<float>(parts[at..]);
            Vector.Widen(block, out var low, out var high);
            sums += low + high;
            squares += (low * low) + (high * high);
            peaks = Vector.MaxNative(peaks, Vector.Abs(block));
        }

        energy += Vector.Sum(squares);
        for (var lane = 0; lane < Vector<double>.Count; lane += 2)
        {
            sum += new Complex(sums[lane], sums[lane + 1]);
        }

        for (var lane = 0; lane < Vector<float>.Count; lane++)
        {
            Peak = Math.Max(Peak, peaks[lane]);
        }

        foreach (Complex rest in samples[(at / 2)..])
        {
            sum += rest;
            energy += (rest.Real * rest.Real) + (rest.Imaginary * rest.Imaginary);
            Peak = Math.Max(Peak, Math.Max(Math.Abs(rest.Real), Math.Abs(rest.Imaginary)));
        }

        count += samples.Length;
        ClippedSamples += Peak >= clipLevel ? IqMath.CountAtLimit(samples, clipLevel) : 0;
    }
}
