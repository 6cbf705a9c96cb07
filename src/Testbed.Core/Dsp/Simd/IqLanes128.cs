using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;

namespace Testbed.Dsp.Simd;

/// <summary>Two samples in an Arm or SSE register.</summary>
internal readonly unsafe struct IqLanes128 : IIqLanes<Vector128<float>>
{
    public static bool IsSupported => Vector128.IsHardwareAccelerated;

    public static int Count => 2;

    public static bool ManyRegisters => AdvSimd.Arm64.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Load(Iq* from) => Vector128.Load((float*)from);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector128<float> value, Iq* to) => value.Store((float*)to);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Broadcast(float value) => Vector128.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Repeat(Iq value) => Vector128.Create(Unsafe.BitCast<Iq, ulong>(value)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> MinusPlus(float value) => Vector128.Create(0x3F800000_BF800000UL).AsSingle() * value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Add(Vector128<float> a, Vector128<float> b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Subtract(Vector128<float> a, Vector128<float> b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Multiply(Vector128<float> a, Vector128<float> b) => a * b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> MultiplyAdd(Vector128<float> a, Vector128<float> b, Vector128<float> c) =>
        Vector128.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Swap(Vector128<float> a) => Vector128.Shuffle(a, Vector128.Create(1, 0, 3, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Reals(Vector128<float> a) => Vector128.Shuffle(a, Vector128.Create(0, 0, 2, 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Imaginaries(Vector128<float> a) => Vector128.Shuffle(a, Vector128.Create(1, 1, 3, 3));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Vector128<float> a, float limit) => Vector128.LessThanAll(Vector128.Abs(a), Broadcast(limit));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddRealsTo(Vector128<float> a, float* to)
    {
        to[0] += a[0];
        to[1] += a[2];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Reduce(Vector128<float> a, Vector128<float> b) => new(Vector128.Sum(a), Vector128.Sum(b * MinusPlus(1)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreTransposed(
        Vector128<float> a0, Vector128<float> a1, Vector128<float> a2, Vector128<float> a3,
        Vector128<float> a4, Vector128<float> a5, Vector128<float> a6, Vector128<float> a7, Iq* to)
    {
        StoreSquare(a0.AsDouble(), a1.AsDouble(), (double*)to);
        StoreSquare(a2.AsDouble(), a3.AsDouble(), (double*)to + 2);
        StoreSquare(a4.AsDouble(), a5.AsDouble(), (double*)to + 4);
        StoreSquare(a6.AsDouble(), a7.AsDouble(), (double*)to + 6);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreSquare(Vector128<double> a, Vector128<double> b, double* to)
    {
        a.WithElement(1, b.ToScalar()).Store(to);
        b.WithElement(0, a.GetElement(1)).Store(to + 8);
    }
}
