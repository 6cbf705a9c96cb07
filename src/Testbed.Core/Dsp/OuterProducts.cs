using System.Numerics;
using System.Runtime.Intrinsics;
using Testbed.Dsp.Simd;

namespace Testbed.Dsp;

/// <summary>Σ y·y† over planar samples: the kernel under every sample covariance.</summary>
internal static unsafe class OuterProducts
{
    /// <summary>Terms that one lane sums in single precision before the sum moves to double. It bounds the rounding error of any run.</summary>
    private const int TermsPerLane = 128;

    /// <summary>Adds to the lower triangle of a row-major channels × channels matrix. Channel c starts at c × stride.</summary>
    public static void Add(ReadOnlySpan<Iq> samples, int channels, int stride, int count, Span<Complex> sums)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(channels);
        ArgumentOutOfRangeException.ThrowIfNegative(stride | count, nameof(count));
        fixed (Iq* y = samples[..checked(((channels - 1) * stride) + count)])
        fixed (Complex* total = sums[..(channels * channels)])
        {
            var done = IqLanes512.IsSupported ? AddVectors<IqLanes512, Vector512<float>>(y, channels, stride, count, total)
                : IqLanes256.IsSupported ? AddVectors<IqLanes256, Vector256<float>>(y, channels, stride, count, total)
                : IqLanes128.IsSupported ? AddVectors<IqLanes128, Vector128<float>>(y, channels, stride, count, total)
                : 0;
            AddVectors<IqLanesScalar, Iq>(y + done, channels, stride, count - done, total);
        }
    }

    /// <summary>Adds the whole vectors, and returns how many samples they hold.</summary>
    private static int AddVectors<TLanes, T>(Iq* samples, int channels, int stride, int count, Complex* sums)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        count -= count % TLanes.Count;
        var block = TermsPerLane * TLanes.Count;
        for (var at = 0; at < count; at += block)
        {
            new OuterProductTiles<TLanes, T>(samples + at, channels, stride, Math.Min(block, count - at), sums).Add();
        }

        return count;
    }
}
