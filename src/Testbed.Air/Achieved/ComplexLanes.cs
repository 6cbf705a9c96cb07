using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Air.Achieved;

/// <summary>One complex number for each of several tones, which are worked on side by side.</summary>
internal readonly record struct ComplexLanes(Vector<float> Re, Vector<float> Im)
{
    public static int Count => Vector<float>.Count;

    public Vector<float> Power => (Re * Re) + (Im * Im);

    public ComplexLanes Conjugate => new(Re, -Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator +(in ComplexLanes a, in ComplexLanes b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator -(in ComplexLanes a, in ComplexLanes b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(in ComplexLanes a, Vector<float> b) => new(a.Re * b, a.Im * b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexLanes operator *(in ComplexLanes a, in ComplexLanes b) =>
        new(Vector.MultiplyAddEstimate(a.Re, b.Re, -(a.Im * b.Im)), Vector.MultiplyAddEstimate(a.Re, b.Im, a.Im * b.Re));

    /// <summary>Σ a·conj(b).</summary>
    public static ComplexLanes Correlate(ReadOnlySpan<ComplexLanes> a, ReadOnlySpan<ComplexLanes> b)
    {
        b = b[..a.Length];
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
    public static void AddScaled(ReadOnlySpan<ComplexLanes> x, in ComplexLanes gain, Span<ComplexLanes> y)
    {
        y = y[..x.Length];
        var re = gain.Re;
        var im = gain.Im;
        var minusIm = -im;
        for (var i = 0; i < x.Length; i++)
        {
            y[i] = new(
                Vector.MultiplyAddEstimate(re, x[i].Re, Vector.MultiplyAddEstimate(minusIm, x[i].Im, y[i].Re)),
                Vector.MultiplyAddEstimate(re, x[i].Im, Vector.MultiplyAddEstimate(im, x[i].Re, y[i].Im)));
        }
    }
}
