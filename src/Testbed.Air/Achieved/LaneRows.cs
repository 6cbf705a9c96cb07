using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Testbed.Air.Achieved;

/// <summary>The loops over rows of <see cref="ComplexLanes"/> that a fit spends its time in.</summary>
internal static class LaneRows
{
    /// <summary>Whether an AVX-512 register holds both parts of a value, which halves the work.</summary>
    private static bool ArePaired =>
        Vector512.IsHardwareAccelerated && Avx512F.IsSupported && Vector<float>.Count == Vector256<float>.Count;

    /// <summary>Puts one sample in each lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes Split(ReadOnlySpan<Iq> samples)
    {
        if (ArePaired)
        {
            var realsFirst = Vector512.Create(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
            var parts = Vector512.Shuffle(Vector512.Create(MemoryMarshal.Cast<Iq, float>(samples)), realsFirst);
            return new(parts.GetLower().AsVector(), parts.GetUpper().AsVector());
        }

        // Each sample is one 64-bit word, whose low half is its real part.
        var words = MemoryMarshal.Cast<Iq, ulong>(samples);
        var first = new Vector<ulong>(words);
        var second = new Vector<ulong>(words[Vector<ulong>.Count..]);
        return new(Vector.AsVectorSingle(Vector.Narrow(first, second)), Vector.AsVectorSingle(Vector.Narrow(first >>> 32, second >>> 32)));
    }

    /// <summary>Σ a·conj(b).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ComplexLanes Correlate(ReadOnlySpan<ComplexLanes> a, ReadOnlySpan<ComplexLanes> b)
    {
        b = b[..a.Length];
        if (ArePaired)
        {
            return CorrelatePaired(Paired(a), Paired(b));
        }

        Vector<float> reRe = default, imIm = default, imRe = default, reIm = default;
        for (var i = 0; i < a.Length; i++)
        {
            reRe = Vector.MultiplyAddEstimate(a[i].Re, b[i].Re, reRe);
            imIm = Vector.MultiplyAddEstimate(a[i].Im, b[i].Im, imIm);
            imRe = Vector.MultiplyAddEstimate(a[i].Im, b[i].Re, imRe);
            reIm = Vector.MultiplyAddEstimate(a[i].Re, b[i].Im, reIm);
        }

        return new(reRe + imIm, imRe - reIm);
    }

    /// <summary>y += gain·x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(ReadOnlySpan<ComplexLanes> x, in ComplexLanes gain, Span<ComplexLanes> y)
    {
        y = y[..x.Length];
        var re = gain.Re;
        var im = gain.Im;
        var minusIm = -im;
        if (ArePaired)
        {
            AddScaledPaired(Paired(x), Pair(re, re), Pair(minusIm, im), MemoryMarshal.Cast<ComplexLanes, Vector512<float>>(y));
            return;
        }

        for (var i = 0; i < x.Length; i++)
        {
            y[i] = new(
                Vector.MultiplyAddEstimate(re, x[i].Re, Vector.MultiplyAddEstimate(minusIm, x[i].Im, y[i].Re)),
                Vector.MultiplyAddEstimate(re, x[i].Im, Vector.MultiplyAddEstimate(im, x[i].Re, y[i].Im)));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes CorrelatePaired(ReadOnlySpan<Vector512<float>> a, ReadOnlySpan<Vector512<float>> b)
    {
        b = b[..a.Length];

        // Two sums of each kind, so that no step waits for the one before.
        Vector512<float> straight = default, crossed = default, oddStraight = default, oddCrossed = default;
        var i = 0;
        for (; i < a.Length - 1; i += 2)
        {
            straight = Vector512.FusedMultiplyAdd(a[i], b[i], straight);
            crossed = Vector512.FusedMultiplyAdd(a[i], SwapParts(b[i]), crossed);
            oddStraight = Vector512.FusedMultiplyAdd(a[i + 1], b[i + 1], oddStraight);
            oddCrossed = Vector512.FusedMultiplyAdd(a[i + 1], SwapParts(b[i + 1]), oddCrossed);
        }

        if (i < a.Length)
        {
            straight = Vector512.FusedMultiplyAdd(a[i], b[i], straight);
            crossed = Vector512.FusedMultiplyAdd(a[i], SwapParts(b[i]), crossed);
        }

        straight += oddStraight;
        crossed += oddCrossed;
        return new((straight.GetLower() + straight.GetUpper()).AsVector(), (crossed.GetUpper() - crossed.GetLower()).AsVector());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaledPaired(
        ReadOnlySpan<Vector512<float>> x, Vector512<float> re, Vector512<float> im, Span<Vector512<float>> y)
    {
        y = y[..x.Length];
        for (var i = 0; i < x.Length; i++)
        {
            y[i] = Vector512.FusedMultiplyAdd(re, x[i], Vector512.FusedMultiplyAdd(im, SwapParts(x[i]), y[i]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector512<float>> Paired(ReadOnlySpan<ComplexLanes> row) =>
        MemoryMarshal.Cast<ComplexLanes, Vector512<float>>(row);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Pair(Vector<float> re, Vector<float> im) => Vector512.Create(re.AsVector256(), im.AsVector256());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> SwapParts(Vector512<float> value) => Avx512F.Shuffle4x128(value, value, 0b01_00_11_10);
}
