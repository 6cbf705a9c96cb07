using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed;

/// <summary>One complex sample, laid out as SoapySDR's CF32. Full scale is ±1 on each part.</summary>
[StructLayout(LayoutKind.Sequential)]
public readonly record struct Iq(float I, float Q)
{
    /// <summary>The squared magnitude.</summary>
    public float Power => (I * I) + (Q * Q);

    /// <summary>The sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator +(Iq a, Iq b) => new(a.I + b.I, a.Q + b.Q);

    /// <summary>The difference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator -(Iq a, Iq b) => new(a.I - b.I, a.Q - b.Q);

    /// <summary>The complex product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator *(Iq a, Iq b) => new((a.I * b.I) - (a.Q * b.Q), (a.I * b.Q) + (a.Q * b.I));

    /// <summary>The sample, scaled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator *(Iq a, float b) => new(a.I * b, a.Q * b);

    /// <summary>Widens to double precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator Complex(Iq value) => new(value.I, value.Q);

    /// <summary>Rounds to single precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static explicit operator Iq(Complex value) => new((float)value.Real, (float)value.Imaginary);

    /// <summary>The unit phasor exp(2πj·turns).</summary>
    public static Iq FromTurns(double turns)
    {
        var (sin, cos) = double.SinCosPi(2 * turns);
        return new((float)cos, (float)sin);
    }

    /// <summary>The complex conjugate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Iq Conjugate() => new(I, -Q);
}
