using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Mimo.Estimation;

/// <summary>The streaming sample covariance Ŵ = Σ yy†/S. Short blocks are summed in single precision, and their sums in double.</summary>
internal sealed class CovarianceAccumulator(int channels)
{
    private readonly Complex[] sums = new Complex[channels * channels];

    public int Channels => channels;

    /// <summary>Vectors added since the last reset.</summary>
    public long Count { get; private set; }

    public void Reset()
    {
        sums.AsSpan().Clear();
        Count = 0;
    }

    /// <summary>Adds <paramref name="count"/> vectors. Channel c starts at c × <paramref name="channelStride"/>.</summary>
    public void Add(ReadOnlySpan<Iq> samples, int channelStride, int count)
    {
        OuterProducts.Add(samples, channels, channelStride, count, sums);
        Count += count;
    }

    /// <summary>Writes E[yy†], or zeros when nothing was added.</summary>
    public void Mean(ComplexMatrix into)
    {
        var scale = 1.0 / Math.Max(Count, 1);
        for (var r = 0; r < channels; r++)
        {
            into[r, r] = sums[(r * channels) + r].Real * scale;
            for (var c = 0; c < r; c++)
            {
                into[r, c] = sums[(r * channels) + c] * scale;
                into[c, r] = Complex.Conjugate(into[r, c]);
            }
        }
    }
}
