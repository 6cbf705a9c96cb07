using System.Numerics.Tensors;
using Testbed.Air.Interference;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Acquisition;

/// <summary>
/// Evens out a block of one device's samples before it is searched: in frequency, against tones; in time, against bursts; and
/// in direction, against steady interference. Each step only turns down what stands out, and changes no phase, so a strong
/// preamble is turned down too but stays where it is.
/// </summary>
internal sealed class SearchFilter(int antennas, Fft fft)
{
    /// <summary>A bin is held to so many times the median. Noise gets there once in 65,000 bins.</summary>
    private const float MaxBinOverMedian = 16;

    /// <summary>A bin above the limit is cut to the median only beside a line this much higher still, which chance never gives.</summary>
    private const float LineOverLimit = 4;

    private const int MedianStride = 31;
    private const int SegmentSamples = 32;

    // A segment with more than so many times the power of the quiet ones is turned down to that.
    private const float MaxSegmentOverQuiet = 2.5f;
    private const double QuietQuantile = 0.2;

    private readonly Iq[] spectrum = new Iq[fft.Size];
    private readonly float[] powers = new float[fft.Size];
    private readonly float[] segments = new float[fft.Size / SegmentSamples];
    private readonly float[] sorted = new float[Math.Max(fft.Size / SegmentSamples, (fft.Size / MedianStride) + 1)];
    private readonly CovarianceAccumulator accumulator = new(antennas);
    private readonly ComplexMatrix covariance = new(antennas, antennas);
    private readonly Whitener whitener = new(antennas);

    /// <summary>Filters the samples from <paramref name="first"/> up to <paramref name="end"/>. The rest of the block is zero.</summary>
    public void Apply(IqBuffer block, int first, int end)
    {
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            Normalise(block[antenna], end - first);
        }

        for (var antenna = 0; antenna < antennas; antenna++)
        {
            CutLines(block[antenna]);
        }

        LimitBursts(block, first, end);
        accumulator.Reset();
        accumulator.Add(block.All[first..], block.Length, end - first);
        accumulator.Mean(covariance);
        if (whitener.TrySet(covariance, end - first))
        {
            whitener.Apply(block, block.Length);
        }
    }

    /// <summary>Scales an antenna to unit power. One that is dead or not finite is zeroed.</summary>
    private static void Normalise(Span<Iq> samples, int count)
    {
        var power = IqMath.Energy(samples) / count;
        if (double.IsNormal(power))
        {
            IqMath.Scale(samples, new((float)(1 / Math.Sqrt(power)), 0), samples);
        }
        else
        {
            samples.Clear();
        }
    }

    private void CutLines(Span<Iq> samples)
    {
        fft.Forward(samples, spectrum);
        Array.Clear(powers);
        IqMath.AddPower(spectrum, powers);
        var count = 0;
        for (var bin = 0; bin < powers.Length; bin += MedianStride)
        {
            sorted[count++] = powers[bin];
        }

        var median = Quantile(count, 0.5);
        var limit = MaxBinOverMedian * median;
        if (!(TensorPrimitives.Max<float>(powers) > LineOverLimit * limit))
        {
            return;
        }

        for (var bin = 0; bin < powers.Length; bin++)
        {
            var gain = powers[bin] > limit ? MathF.Sqrt(median / powers[bin]) : 1;
            spectrum[bin] *= gain / powers.Length;
        }

        fft.Inverse(spectrum, samples);
    }

    private void LimitBursts(IqBuffer block, int first, int end)
    {
        var count = (end - first + SegmentSamples - 1) / SegmentSamples;
        Span<Iq> Segment(int antenna, int index) => block[antenna].Slice(first + (index * SegmentSamples), SegmentSamples);
        Array.Clear(segments);
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            for (var index = 0; index < count; index++)
            {
                segments[index] += (float)IqMath.Energy(Segment(antenna, index));
            }
        }

        segments.AsSpan(0, count).CopyTo(sorted);
        var limit = MaxSegmentOverQuiet * Quantile(count, QuietQuantile);
        for (var index = 0; index < count && limit > 0; index++)
        {
            for (var antenna = 0; antenna < antennas && segments[index] > limit; antenna++)
            {
                IqMath.Scale(Segment(antenna, index), new(MathF.Sqrt(limit / segments[index]), 0), Segment(antenna, index));
            }
        }
    }

    private float Quantile(int count, double share)
    {
        Array.Sort(sorted, 0, count);
        return sorted[(int)(share * count)];
    }
}
