using System.Runtime.CompilerServices;

namespace Testbed.Dsp.Simd;

/// <summary>One sample at a time: for short transforms, and processors without vectors.</summary>
internal readonly unsafe struct IqLanesScalar : IIqLanes<Iq>
{
    public static int Count => 1;

    public static bool ManyRegisters => false;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Load(Iq* from) => *from;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Iq value, Iq* to) => *to = value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Broadcast(float value) => new(value, value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Repeat(Iq value) => value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq MinusPlus(float value) => new(-value, value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Add(Iq a, Iq b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Subtract(Iq a, Iq b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Multiply(Iq a, Iq b) => new(a.I * b.I, a.Q * b.Q);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq MultiplyAdd(Iq a, Iq b, Iq c) => Multiply(a, b) + c;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Swap(Iq a) => new(a.Q, a.I);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Reals(Iq a) => new(a.I, a.I);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Imaginaries(Iq a) => new(a.Q, a.Q);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Iq a, float limit) => Math.Abs(a.I) < limit && Math.Abs(a.Q) < limit;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddRealsTo(Iq a, float* to) => *to += a.I;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Reduce(Iq a, Iq b) => new(a.I + a.Q, b.Q - b.I);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreTransposed(Iq a0, Iq a1, Iq a2, Iq a3, Iq a4, Iq a5, Iq a6, Iq a7, Iq* to) =>
        (to[0], to[1], to[2], to[3], to[4], to[5], to[6], to[7]) = (a0, a1, a2, a3, a4, a5, a6, a7);
}
