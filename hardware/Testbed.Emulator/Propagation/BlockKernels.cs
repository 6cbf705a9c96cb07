using System.Runtime.Intrinsics;
using Testbed.Dsp.Simd;

namespace Testbed.Emulator.Propagation;

/// <summary>
/// The two loops that rendering spends its time in, at the processor's widest vectors. Outputs are multiples of 32
/// samples long.
/// </summary>
internal abstract unsafe class BlockKernels
{
    private static readonly BlockKernels Widest = IqLanes512.IsSupported ? new Of<IqLanes512, Vector512<float>>()
        : IqLanes256.IsSupported ? new Of<IqLanes256, Vector256<float>>()
        : new Of<IqLanes128, Vector128<float>>();

    /// <summary>y[n] = Σ taps[k]·x[n + k], for a multiple of 8 taps.</summary>
    public static void Filter(ReadOnlySpan<Iq> x, ReadOnlySpan<float> taps, Span<Iq> y)
    {
        fixed (Iq* from = x[..(y.Length + taps.Length - 1)], to = y)
        {
            Widest.Filter(from, taps, to, y.Length);
        }
    }

    /// <summary>y += Σ weights[k]·(row k), where rows are as long as y: one row of a channel matrix times a block.</summary>
    public static void Combine(ReadOnlySpan<Iq> rows, ReadOnlySpan<Iq> weights, Span<Iq> y)
    {
        fixed (Iq* from = rows[..(weights.Length * y.Length)], to = y)
        {
            Widest.Combine(from, weights, to, y.Length);
        }
    }

    protected abstract void Filter(Iq* x, ReadOnlySpan<float> taps, Iq* y, int length);

    protected abstract void Combine(Iq* rows, ReadOnlySpan<Iq> weights, Iq* y, int length);

    private sealed class Of<TLanes, T> : BlockKernels
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        // Taps one vector apart meet the same inputs in neighbouring sums, so each needs only one new load.
        protected override void Filter(Iq* x, ReadOnlySpan<float> taps, Iq* y, int length)
        {
            var width = TLanes.Count;
            for (var i = 0; i + (4 * width) <= length; i += 4 * width)
            {
                T a = default, b = default, c = default, d = default;
                for (var phase = 0; phase < width; phase++)
                {
                    var at = x + i + phase;
                    var x0 = TLanes.Load(at);
                    var x1 = TLanes.Load(at + width);
                    var x2 = TLanes.Load(at + (2 * width));
                    at += 3 * width;
                    for (var tap = phase; (uint)tap < (uint)taps.Length; tap += width, at += width)
                    {
                        var x3 = TLanes.Load(at);
                        var weight = TLanes.Broadcast(taps[tap]);
                        a = TLanes.MultiplyAdd(x0, weight, a);
                        b = TLanes.MultiplyAdd(x1, weight, b);
                        c = TLanes.MultiplyAdd(x2, weight, c);
                        d = TLanes.MultiplyAdd(x3, weight, d);
                        x0 = x1;
                        x1 = x2;
                        x2 = x3;
                    }
                }

                TLanes.Store(a, y + i);
                TLanes.Store(b, y + i + width);
                TLanes.Store(c, y + i + (2 * width));
                TLanes.Store(d, y + i + (3 * width));
            }
        }

        protected override void Combine(Iq* rows, ReadOnlySpan<Iq> weights, Iq* y, int length)
        {
            var width = TLanes.Count;
            var minusPlus = TLanes.MinusPlus(1);
            for (var i = 0; i + (4 * width) <= length; i += 4 * width)
            {
                var re0 = TLanes.Load(y + i);
                var re1 = TLanes.Load(y + i + width);
                var re2 = TLanes.Load(y + i + (2 * width));
                var re3 = TLanes.Load(y + i + (3 * width));
                T im0 = default, im1 = default, im2 = default, im3 = default;
                var at = rows + i;
                foreach (ref readonly var weight in weights)
                {
                    T re = TLanes.Broadcast(weight.I), im = TLanes.Broadcast(weight.Q);
                    var x = TLanes.Load(at);
                    re0 = TLanes.MultiplyAdd(x, re, re0);
                    im0 = TLanes.MultiplyAdd(x, im, im0);
                    x = TLanes.Load(at + width);
                    re1 = TLanes.MultiplyAdd(x, re, re1);
                    im1 = TLanes.MultiplyAdd(x, im, im1);
                    x = TLanes.Load(at + (2 * width));
                    re2 = TLanes.MultiplyAdd(x, re, re2);
                    im2 = TLanes.MultiplyAdd(x, im, im2);
                    x = TLanes.Load(at + (3 * width));
                    re3 = TLanes.MultiplyAdd(x, re, re3);
                    im3 = TLanes.MultiplyAdd(x, im, im3);
                    at += length;
                }

                TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(im0), minusPlus, re0), y + i);
                TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(im1), minusPlus, re1), y + i + width);
                TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(im2), minusPlus, re2), y + i + (2 * width));
                TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(im3), minusPlus, re3), y + i + (3 * width));
            }
        }
    }
}
