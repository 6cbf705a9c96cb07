using System.Runtime.CompilerServices;

namespace Testbed.Dsp.Simd;

/// <summary>y = a·b.</summary>
internal readonly unsafe struct IqProduct(Iq* a, Iq* b, Iq* y) : IIqOperation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        var minusPlus = TLanes.MinusPlus(1);
        for (; at < end; at += TLanes.Count)
        {
            var left = TLanes.Load(a + at);
            var right = TLanes.Load(b + at);
            var im = TLanes.Multiply(TLanes.Imaginaries(right), minusPlus);
            TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(left), im, TLanes.Multiply(left, TLanes.Reals(right))), y + at);
        }
    }
}

/// <summary>y = x·weights in each of several rows.</summary>
internal readonly unsafe struct IqRowProduct(Iq* x, nint xStride, Iq* weights, Iq* y, nint yStride, int rows) : IIqOperation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        for (; at < end; at += TLanes.Count)
        {
            var weight = TLanes.Load(weights + at);
            var re = TLanes.Reals(weight);
            var im = TLanes.Multiply(TLanes.Imaginaries(weight), TLanes.MinusPlus(1));
            var from = x + at;
            var to = y + at;
            for (var row = rows; row > 0; row--, from += xStride, to += yStride)
            {
                var value = TLanes.Load(from);
                TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(value), im, TLanes.Multiply(value, re)), to);
            }
        }
    }
}

/// <summary>y = Σ weights[k]·(row k).</summary>
internal readonly unsafe struct IqCombination(Iq* rows, nint stride, Iq* weights, int count, Iq* y) : IIqOperation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        var minusPlus = TLanes.MinusPlus(1);
        var endOfWeights = weights + count;

        // Two vectors at a time share each weight, and do not wait for each other's sums.
        for (; at + TLanes.Count < end; at += 2 * TLanes.Count)
        {
            T firstByReal = default, firstByImaginary = default, secondByReal = default, secondByImaginary = default;
            var from = rows + at;
            for (var weight = weights; weight < endOfWeights; weight++, from += stride)
            {
                var re = TLanes.Broadcast(weight->I);
                var im = TLanes.Broadcast(weight->Q);
                var first = TLanes.Load(from);
                var second = TLanes.Load(from + TLanes.Count);
                firstByReal = TLanes.MultiplyAdd(first, re, firstByReal);
                firstByImaginary = TLanes.MultiplyAdd(first, im, firstByImaginary);
                secondByReal = TLanes.MultiplyAdd(second, re, secondByReal);
                secondByImaginary = TLanes.MultiplyAdd(second, im, secondByImaginary);
            }

            TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(firstByImaginary), minusPlus, firstByReal), y + at);
            TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(secondByImaginary), minusPlus, secondByReal), y + at + TLanes.Count);
        }

        for (; at < end; at += TLanes.Count)
        {
            T byReal = default;
            T byImaginary = default;
            var from = rows + at;
            for (var weight = weights; weight < endOfWeights; weight++, from += stride)
            {
                var value = TLanes.Load(from);
                byReal = TLanes.MultiplyAdd(value, TLanes.Broadcast(weight->I), byReal);
                byImaginary = TLanes.MultiplyAdd(value, TLanes.Broadcast(weight->Q), byImaginary);
            }

            TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(byImaginary), minusPlus, byReal), y + at);
        }
    }
}

/// <summary>y = gain·x.</summary>
internal readonly unsafe struct IqScaling(Iq* x, Iq gain, Iq* y) : IIqOperation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        var re = TLanes.Broadcast(gain.I);
        var im = TLanes.MinusPlus(gain.Q);
        for (; at < end; at += TLanes.Count)
        {
            var value = TLanes.Load(x + at);
            TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(value), im, TLanes.Multiply(value, re)), y + at);
        }
    }
}

/// <summary>y += gain·x.</summary>
internal readonly unsafe struct IqScaledSum(Iq* x, Iq gain, Iq* y) : IIqOperation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        var re = TLanes.Broadcast(gain.I);
        var im = TLanes.MinusPlus(gain.Q);
        for (; at < end; at += TLanes.Count)
        {
            var value = TLanes.Load(x + at);
            TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(value), im, TLanes.MultiplyAdd(value, re, TLanes.Load(y + at))), y + at);
        }
    }
}

/// <summary>x += gain·conj(x) + offset.</summary>
internal readonly unsafe struct IqConjugateSum(Iq* x, Iq gain, Iq offset) : IIqOperation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        var same = TLanes.Subtract(TLanes.Broadcast(1), TLanes.MinusPlus(gain.I));
        var swapped = TLanes.Broadcast(gain.Q);
        var shift = TLanes.Repeat(offset);
        for (; at < end; at += TLanes.Count)
        {
            var value = TLanes.Load(x + at);
            TLanes.Store(TLanes.MultiplyAdd(TLanes.Swap(value), swapped, TLanes.MultiplyAdd(value, same, shift)), x + at);
        }
    }
}

/// <summary>power += |x|².</summary>
internal readonly unsafe struct IqPowerSum(Iq* x, float* power) : IIqOperation
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        for (; at < end; at += TLanes.Count)
        {
            var value = TLanes.Load(x + at);
            var squares = TLanes.Multiply(value, value);
            TLanes.AddRealsTo(TLanes.Add(squares, TLanes.Swap(squares)), power + at);
        }
    }
}

/// <summary>Σ a·conj(b).</summary>
internal unsafe struct IqCorrelation(Iq* a, Iq* b) : IIqOperation
{
    public Iq Sum { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        T straight = default;
        T crossed = default;
        for (; at < end; at += TLanes.Count)
        {
            var left = TLanes.Load(a + at);
            var right = TLanes.Load(b + at);
            straight = TLanes.MultiplyAdd(left, right, straight);
            crossed = TLanes.MultiplyAdd(left, TLanes.Swap(right), crossed);
        }

        Sum += TLanes.Reduce(straight, crossed);
    }
}

/// <summary>Whether any I or Q reaches ±limit or is not a number.</summary>
internal unsafe struct IqLimitSearch(Iq* x, float limit) : IIqOperation
{
    public bool IsReached { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply<TLanes, T>(nint at, nint end)
        where TLanes : IIqLanes<T>
        where T : unmanaged
    {
        for (; at < end; at += TLanes.Count)
        {
            if (!TLanes.AllWithin(TLanes.Load(x + at), limit))
            {
                IsReached = true;
                return;
            }
        }
    }
}
