using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Testbed.Dsp.Simd;

/// <summary>
/// Turns 64 random bits into one circular Gaussian sample: 40 set the radius, which reaches 7.5σ, and 24 the angle.
/// It uses only correctly rounded operations, and none fused, so every processor and vector width gives the same bits.
/// </summary>
internal static class BoxMuller
{
    /// <summary>One sample from each lane of two vectors of bits, with E|z|² = rms².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Transform(
        Vector512<ulong> firstBits, Vector512<ulong> secondBits, float rms, out Vector512<ulong> first, out Vector512<ulong> second)
    {
        // The two vectors share 64-bit lanes: the first in the low halves, the second in the high halves.
        var low = Vector512.Create<ulong>(uint.MaxValue);
        var upper = Vector512.AsUInt32(Vector512.ConditionalSelect(low, firstBits >>> 32, secondBits));
        var lower = Vector512.AsUInt32(Vector512.ConditionalSelect(low, firstBits, secondBits << 32));
        var fine = ToFloat(((upper & Vector512.Create<uint>(0xFF)) << 9) | ((lower >>> 24) << 1) | Vector512<uint>.One);
        var uniform = (ToFloat(upper >>> 8) * (1f / (1 << 24))) + (fine * (1f / (1L << 41)));
        var radius = Vector512.Sqrt(MinusLog(uniform)) * rms;

        // 22 bits give an angle in the first quadrant, and two more the signs.
        var angle = (ToFloat(lower & Vector512.Create<uint>(0x3FFFFF))
            - Vector512.Create<float>((1 << 21) - 0.5f)) * (MathF.PI / 2 / (1 << 22));
        var square = angle * angle;
        var sin = angle * Polynomial(square, 1, -0.16666655f, 8.3321609e-3f, -1.9515296e-4f);
        var cos = Vector512<float>.One + (square * Polynomial(square, -0.5f, 4.1666646e-2f, -1.3887316e-3f, 2.4433157e-5f));
        radius *= 0.70710678f;
        var signBit = Vector512.Create<uint>(0x80000000);
        var i = Vector512.AsUInt64(Vector512.AsUInt32((cos - sin) * radius) ^ ((lower << 8) & signBit));
        var q = Vector512.AsUInt64(Vector512.AsUInt32((cos + sin) * radius) ^ ((lower << 9) & signBit));
        first = Vector512.ConditionalSelect(low, i, q << 32);
        second = Vector512.ConditionalSelect(low, i >>> 32, q);
    }

    /// <summary>−ln x on (0, 1], from x = 2^e·m and ln m = 2·artanh((m − 1)/(m + 1)) with m near 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> MinusLog(Vector512<float> x)
    {
        const int RootHalf = 0x3F3504F3;
        var exponent = (Vector512.AsInt32(x) - Vector512.Create<int>(RootHalf)) >> 23;
        var m = Vector512.AsSingle(Vector512.AsInt32(x) - (exponent << 23));
        var s = (Vector512<float>.One - m) / (Vector512<float>.One + m);
        return (s * Polynomial(s * s, 2, 2f / 3, 2f / 5, 0.2923f)) - (Vector512.ConvertToSingle(exponent) * 0.69314718f);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Polynomial(Vector512<float> x, float c0, float c1, float c2, float c3) =>
        (((((x * c3) + Vector512.Create<float>(c2)) * x) + Vector512.Create<float>(c1)) * x) + Vector512.Create<float>(c0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> ToFloat(Vector512<uint> small) => Vector512.ConvertToSingle(Vector512.AsInt32(small));
}
