using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Dsp.Simd;

/// <summary>Eight samples in an AVX-512 register.</summary>
internal readonly unsafe struct IqLanes512 : IIqLanes<Vector512<float>>
{
    public static bool IsSupported => Vector512.IsHardwareAccelerated && Avx512F.IsSupported;

    public static int Count => 8;

    public static bool ManyRegisters => true;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Load(Iq* from) => Vector512.Load((float*)from);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector512<float> value, Iq* to) => value.Store((float*)to);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Broadcast(float value) => Vector512.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Repeat(Iq value) => Vector512.Create(Unsafe.BitCast<Iq, ulong>(value)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> MinusPlus(float value) => Vector512.Create(0x3F800000_BF800000UL).AsSingle() * value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Add(Vector512<float> a, Vector512<float> b) => a + b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Subtract(Vector512<float> a, Vector512<float> b) => a - b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Multiply(Vector512<float> a, Vector512<float> b) => a * b;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> MultiplyAdd(Vector512<float> a, Vector512<float> b, Vector512<float> c) =>
        Vector512.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Swap(Vector512<float> a) => Avx512F.Permute4x32(a, 0b10_11_00_01);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Reals(Vector512<float> a) => Avx512F.DuplicateEvenIndexed(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Imaginaries(Vector512<float> a) => Avx512F.DuplicateOddIndexed(a);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool AllWithin(Vector512<float> a, float limit) => Vector512.LessThanAll(Vector512.Abs(a), Broadcast(limit));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddRealsTo(Vector512<float> a, float* to) =>
        (Vector256.Load(to) + Avx512F.ConvertToVector256UInt32(a.AsUInt64()).AsSingle()).Store(to);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq Reduce(Vector512<float> a, Vector512<float> b) =>
        IqLanes256.Reduce(a.GetLower() + a.GetUpper(), b.GetLower() + b.GetUpper());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreTransposed(
        Vector512<float> a0, Vector512<float> a1, Vector512<float> a2, Vector512<float> a3,
        Vector512<float> a4, Vector512<float> a5, Vector512<float> a6, Vector512<float> a7, Iq* to)
    {
        Vector512<double> d0 = a0.AsDouble(), d1 = a1.AsDouble(), d2 = a2.AsDouble(), d3 = a3.AsDouble();
        Vector512<double> d4 = a4.AsDouble(), d5 = a5.AsDouble(), d6 = a6.AsDouble(), d7 = a7.AsDouble();
        StoreEveryOtherRow(
            Avx512F.UnpackLow(d0, d1), Avx512F.UnpackLow(d2, d3), Avx512F.UnpackLow(d4, d5), Avx512F.UnpackLow(d6, d7),
            (double*)to);
        StoreEveryOtherRow(
            Avx512F.UnpackHigh(d0, d1), Avx512F.UnpackHigh(d2, d3), Avx512F.UnpackHigh(d4, d5), Avx512F.UnpackHigh(d6, d7),
            (double*)to + 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreEveryOtherRow(Vector512<double> a, Vector512<double> b, Vector512<double> c, Vector512<double> d, double* to)
    {
        const byte Even = 0b10_00_10_00, Odd = 0b11_01_11_01;
        Vector512<double> evenLeft = Avx512F.Shuffle4x128(a, b, Even), evenRight = Avx512F.Shuffle4x128(c, d, Even);
        Vector512<double> oddLeft = Avx512F.Shuffle4x128(a, b, Odd), oddRight = Avx512F.Shuffle4x128(c, d, Odd);
        Avx512F.Shuffle4x128(evenLeft, evenRight, Even).Store(to);
        Avx512F.Shuffle4x128(oddLeft, oddRight, Even).Store(to + 16);
        Avx512F.Shuffle4x128(evenLeft, evenRight, Odd).Store(to + 32);
        Avx512F.Shuffle4x128(oddLeft, oddRight, Odd).Store(to + 48);
    }
}
