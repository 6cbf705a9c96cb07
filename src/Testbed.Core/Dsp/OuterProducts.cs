using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Testbed.Dsp.Simd;

namespace Testbed.Dsp;

/// <summary>Σ y·y† over planar samples: the kernel under every sample covariance.</summary>
internal static unsafe class OuterProducts
{
    /// <summary>
    /// Terms that one lane sums in single precision before the sum moves to double. It bounds the rounding error of any run.
    /// </summary>
    private const int TermsPerLane = 128;

    private const int ShortRun = 128, LongRun = 2048, FewChannels = 12;

    /// <summary>Samples that may be copied to the stack.</summary>
    private const int CopyBudget = 4096;

    /// <summary>Adds to the lower triangle of a row-major channels × channels matrix. Channel c starts at c × stride.</summary>
    public static void Add(ReadOnlySpan<Iq> samples, int channels, int stride, int count, Span<Complex> sums)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(channels);
        ArgumentOutOfRangeException.ThrowIfNegative(stride | count, nameof(count));
        fixed (Iq* y = samples[..checked(((channels - 1) * stride) + count)])
        fixed (Complex* total = sums[..(channels * channels)])
        {
            if (IqLanes512.IsSupported)
            {
                Add<IqLanes512, Vector512<float>>(y, channels, stride, count, total);
            }
            else if (IqLanes256.IsSupported)
            {
                Add<IqLanes256, Vector256<float>>(y, channels, stride, count, total);
            }
            else
            {
                Add<IqLanes128, Vector128<float>>(y, channels, stride, count, total);
            }
        }
    }

    [SkipLocalsInit]
    private static void Add<TLanes, T>(Iq* samples, int channels, nint stride, int count, Complex* sums)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        // A long run of many channels streams from the second-level cache, where loads that straddle two lines cost a tenth more.
        var head = channels > FewChannels && count > LongRun && stride % TLanes.Count == 0
            ? (int)(-(nint)samples & (sizeof(T) - 1)) / sizeof(Iq)
            : 0;

        // The ends that do not fill a vector are copied and padded with zeros. A short run is copied whole, which saves a second pass.
        var ragged = (count - head) % TLanes.Count;
        var tail = ragged > 0 && count <= Math.Min(ShortRun, CopyBudget / channels) ? count : ragged;
        var block = TermsPerLane * TLanes.Count;
        for (var at = head; at < count - tail; at += block)
        {
            new OuterProductTiles<TLanes, T>(samples + at, channels, stride, Math.Min(block, count - tail - at), sums).Add();
        }

        var padded = (head + tail + TLanes.Count - 1) / TLanes.Count * TLanes.Count;
        if (padded > 0)
        {
            var copy = stackalloc Iq[channels * padded];
            for (var channel = 0; channel < channels; channel++)
            {
                Iq* from = samples + (channel * stride), to = copy + (channel * padded);
                TLanes.Store(default, to + padded - TLanes.Count);
                Unsafe.CopyBlockUnaligned(to, from, (uint)(head * sizeof(Iq)));
                Unsafe.CopyBlockUnaligned(to + head, from + count - tail, (uint)(tail * sizeof(Iq)));
            }

            new OuterProductTiles<TLanes, T>(copy, channels, padded, padded, sums).Add();
        }
    }
}
