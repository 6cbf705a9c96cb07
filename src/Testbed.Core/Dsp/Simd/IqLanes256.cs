using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Dsp.Simd;

/// <summary>Four samples in an AVX register.</summary>
internal readonly unsafe struct IqLanes256 : IIqLanes<Vector256<float>>
{
    public static bool IsSupported => Vector256.IsHardwareAccelerated && Avx.IsSupported;

    public static int Count => 4;

    public static bool ManyRegisters => Avx512F.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Load(Iq* from) => Vector256.Load((float*)from);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector256<float> value, Iq* to) => value.Store((float*)to);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Broadcast(float value) => Vector256.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Repeat(Iq value) => Vector256.Create(Unsafe.BitCast<Iq, ulong>(value)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> MinusPlus(float value) => Vector256.Create(0x3F800000_BF800000UL).AsSingle() * value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Add(Vector256<float> a, Vector256<float> b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Subtract(Vector256<float> a, Vector256<float> b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Multiply(Vector256<float> a, Vector256<float> b) => a * b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> MultiplyAdd(Vector256<float> a, Vector256<float> b, Vector256<float> c) =>
        Vector256.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Swap(Vector256<float> a) => Avx.Permute(a, 0b10_11_00_01);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Reals(Vector256<float> a) => Avx.DuplicateEvenIndexed(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Imaginaries(Vector256<float> a) => Avx.DuplicateOddIndexed(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Vector256<float> a, float limit) => Vector256.LessThanAll(Vector256.Abs(a), Broadcast(limit));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddRealsTo(Vector256<float> a, float* to) =>
        (Vector128.Load(to) + Sse.Shuffle(a.GetLower(), a.GetUpper(), 0b10_00_10_00)).Store(to);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Reduce(Vector256<float> a, Vector256<float> b) =>
        IqLanes128.Reduce(a.GetLower() + a.GetUpper(), b.GetLower() + b.GetUpper());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreTransposed(
        Vector256<float> a0, Vector256<float> a1, Vector256<float> a2, Vector256<float> a3,
        Vector256<float> a4, Vector256<float> a5, Vector256<float> a6, Vector256<float> a7, Iq* to)
    {
        StoreSquare(a0.AsDouble(), a1.AsDouble(), a2.AsDouble(), a3.AsDouble(), (double*)to);
        StoreSquare(a4.AsDouble(), a5.AsDouble(), a6.AsDouble(), a7.AsDouble(), (double*)to + 4);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreSquare(Vector256<double> a, Vector256<double> b, Vector256<double> c, Vector256<double> d, double* to)
    {
        const byte Lower = 0x20, Upper = 0x31;
        Vector256<double> evenLeft = Avx.UnpackLow(a, b), evenRight = Avx.UnpackLow(c, d);
        Vector256<double> oddLeft = Avx.UnpackHigh(a, b), oddRight = Avx.UnpackHigh(c, d);
        Avx.Permute2x128(evenLeft, evenRight, Lower).Store(to);
        Avx.Permute2x128(oddLeft, oddRight, Lower).Store(to + 8);
        Avx.Permute2x128(evenLeft, evenRight, Upper).Store(to + 16);
        Avx.Permute2x128(oddLeft, oddRight, Upper).Store(to + 24);
    }
}
