using System.Runtime.CompilerServices;

namespace Testbed.Dsp.Simd;

/// <summary>
/// Stockham's self-sorting FFT: passes of radix 8, then one of radix 2, 4 or 8. The first pass runs across butterflies and
/// transposes; every later pass runs along whole vectors that share a twiddle.
/// </summary>
internal static unsafe class FftPasses<TLanes, T>
    where TLanes : IIqLanes<T>
    where T : unmanaged
{
    /// <summary>Transforms <paramref name="count"/> runs. The sign is −1 forward and +1 inverse; work holds twice the size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(
        Iq* input, int inputStride, Iq* output, int outputStride, int count, int size, Iq* twiddles, Iq* work, float sign)
    {
        if (size == 8 * TLanes.Count && TLanes.Count == 8)
        {
            RunEightVectors(input, inputStride, output, outputStride, count, twiddles, work, sign);
            return;
        }

        for (; count > 0; count--, input += inputStride, output += outputStride)
        {
            Iq* from = input, to = work, table = twiddles;
            nint length = size, stride = 1;
            for (; length > 8; length /= 8, stride *= 8)
            {
                if (stride == 1)
                {
                    First(from, to, length / 8, table, sign);
                    table += 14 * length / 8;
                }
                else
                {
                    Middle(from, to, length / 8, stride, table, sign);
                    table += 7 * length / 8;
                }

                from = to;
                to = to == work ? work + size : work;
            }

            Last(from, output, length, stride, sign);
        }
    }

    /// <summary>
    /// The twiddles in the order that the passes read them: as (cos, cos) and (−sin, sin) vectors for the first, then plain.
    /// </summary>
    public static AlignedSamples Twiddles(int size)
    {
        // The first pass has 14 for every 8 samples, and the others together fewer than 1.
        var twiddles = new AlignedSamples(2 * size);
        var table = twiddles.Span;
        for (var p = 0; p < size / 8 && size > 8; p += TLanes.Count)
        {
            for (var k = 1; k < 8; k++, table = table[(2 * TLanes.Count)..])
            {
                for (var lane = 0; lane < TLanes.Count; lane++)
                {
                    var turn = Iq.FromTurns((double)(p + lane) * k / size);
                    table[lane] = new(turn.I, turn.I);
                    table[TLanes.Count + lane] = new(-turn.Q, turn.Q);
                }
            }
        }

        for (var length = size / 8; length > 8; length /= 8)
        {
            for (var p = 0; p < length / 8; p++, table = table[7..])
            {
                for (var k = 1; k < 8; k++)
                {
                    table[k - 1] = Iq.FromTurns((double)p * k / length);
                }
            }
        }

        return twiddles;
    }

    /// <summary>
    /// The usual 64 points at the widest vectors are one step of each of two passes, which calls and loops would outweigh.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RunEightVectors(Iq* x, nint xStride, Iq* y, nint yStride, int count, Iq* w, Iq* work, float sign)
    {
        T turn = TLanes.MinusPlus(sign), signs = TLanes.Broadcast(sign);
        for (; count > 0; count--, x += xStride, y += yStride)
        {
            Radix8(x, 8, turn, out var a0, out var a1, out var a2, out var a3, out var a4, out var a5, out var a6, out var a7);
            TLanes.StoreTransposed(
                a0, TwiddleEach(a1, w, 0, signs), TwiddleEach(a2, w, 1, signs), TwiddleEach(a3, w, 2, signs),
                TwiddleEach(a4, w, 3, signs), TwiddleEach(a5, w, 4, signs), TwiddleEach(a6, w, 5, signs), TwiddleEach(a7, w, 6, signs),
                work);
            Radix8(work, 8, turn, out a0, out a1, out a2, out a3, out a4, out a5, out a6, out a7);
            Store4(a0, a1, a2, a3, y, 8);
            Store4(a4, a5, a6, a7, y + 32, 8);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void First(Iq* x, Iq* y, nint butterflies, Iq* w, float sign)
    {
        T turn = TLanes.MinusPlus(sign), signs = TLanes.Broadcast(sign);
        for (nint p = 0; p < butterflies; p += TLanes.Count, w += 14 * TLanes.Count)
        {
            Radix8(x + p, butterflies, turn,
                out var a0, out var a1, out var a2, out var a3, out var a4, out var a5, out var a6, out var a7);
            TLanes.StoreTransposed(
                a0, TwiddleEach(a1, w, 0, signs), TwiddleEach(a2, w, 1, signs), TwiddleEach(a3, w, 2, signs),
                TwiddleEach(a4, w, 3, signs), TwiddleEach(a5, w, 4, signs), TwiddleEach(a6, w, 5, signs), TwiddleEach(a7, w, 6, signs),
                y + (8 * p));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Middle(Iq* x, Iq* y, nint butterflies, nint stride, Iq* w, float sign)
    {
        var turn = TLanes.MinusPlus(sign);
        for (nint p = 0; p < butterflies; p++, w += 7, x += stride, y += 8 * stride)
        {
            for (nint q = 0; q < stride; q += TLanes.Count)
            {
                Radix8(x + q, butterflies * stride, turn,
                    out var a0, out var a1, out var a2, out var a3, out var a4, out var a5, out var a6, out var a7);
                Store4(a0, TwiddleAll(a1, w, turn), TwiddleAll(a2, w + 1, turn), TwiddleAll(a3, w + 2, turn), y + q, stride);
                Store4(
                    TwiddleAll(a4, w + 3, turn),
                    TwiddleAll(a5, w + 4, turn),
                    TwiddleAll(a6, w + 5, turn),
                    TwiddleAll(a7, w + 6, turn),
                    y + q + (4 * stride),
                    stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Last(Iq* x, Iq* y, nint radix, nint stride, float sign)
    {
        var turn = TLanes.MinusPlus(sign);
        for (var end = x + stride; x < end; x += TLanes.Count, y += TLanes.Count)
        {
            if (radix == 8)
            {
                Radix8(x, stride, turn, out var a0, out var a1, out var a2, out var a3, out var a4, out var a5, out var a6, out var a7);
                Store4(a0, a1, a2, a3, y, stride);
                Store4(a4, a5, a6, a7, y + (4 * stride), stride);
            }
            else if (radix == 4)
            {
                Radix4(x, stride, turn, out var a0, out var a1, out var a2, out var a3);
                Store4(a0, a1, a2, a3, y, stride);
            }
            else
            {
                T a0 = TLanes.Load(x), a1 = TLanes.Load(x + stride);
                TLanes.Store(TLanes.Add(a0, a1), y);
                TLanes.Store(TLanes.Subtract(a0, a1), y + stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Radix4(Iq* x, nint stride, T turn, out T y0, out T y1, out T y2, out T y3)
    {
        T x0 = TLanes.Load(x), x1 = TLanes.Load(x + stride), x2 = TLanes.Load(x + (2 * stride)), x3 = TLanes.Load(x + (3 * stride));
        T evenSum = TLanes.Add(x0, x2), oddSum = TLanes.Add(x1, x3);
        T even = TLanes.Subtract(x0, x2), odd = Turn(TLanes.Subtract(x1, x3), turn);
        y0 = TLanes.Add(evenSum, oddSum);
        y1 = TLanes.Add(even, odd);
        y2 = TLanes.Subtract(evenSum, oddSum);
        y3 = TLanes.Subtract(even, odd);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Radix8(Iq* x, nint stride, T turn, out T y0, out T y1, out T y2, out T y3, out T y4, out T y5, out T y6, out T y7)
    {
        Radix4(x, 2 * stride, turn, out var e0, out var e1, out var e2, out var e3);
        Radix4(x + stride, 2 * stride, turn, out var o0, out var o1, out var o2, out var o3);
        var half = TLanes.Broadcast(0.70710678f);
        o1 = TLanes.Multiply(TLanes.MultiplyAdd(TLanes.Swap(o1), turn, o1), half);
        o2 = Turn(o2, turn);
        o3 = TLanes.Multiply(TLanes.Subtract(Turn(o3, turn), o3), half);
        y0 = TLanes.Add(e0, o0);
        y1 = TLanes.Add(e1, o1);
        y2 = TLanes.Add(e2, o2);
        y3 = TLanes.Add(e3, o3);
        y4 = TLanes.Subtract(e0, o0);
        y5 = TLanes.Subtract(e1, o1);
        y6 = TLanes.Subtract(e2, o2);
        y7 = TLanes.Subtract(e3, o3);
    }

    /// <summary>Times ±j.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Turn(T a, T turn) => TLanes.Multiply(TLanes.Swap(a), turn);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T TwiddleEach(T a, Iq* w, int k, T signs) =>
        TLanes.MultiplyAdd(
            Turn(a, signs),
            TLanes.Load(w + (((2 * k) + 1) * TLanes.Count)),
            TLanes.Multiply(a, TLanes.Load(w + (2 * k * TLanes.Count))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T TwiddleAll(T a, Iq* w, T turn) =>
        TLanes.MultiplyAdd(Turn(a, turn), TLanes.Broadcast(w->Q), TLanes.Multiply(a, TLanes.Broadcast(w->I)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store4(T a0, T a1, T a2, T a3, Iq* y, nint stride)
    {
        TLanes.Store(a0, y);
        TLanes.Store(a1, y + stride);
        TLanes.Store(a2, y + (2 * stride));
        TLanes.Store(a3, y + (3 * stride));
    }
}
