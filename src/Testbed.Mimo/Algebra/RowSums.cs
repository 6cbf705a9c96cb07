using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Testbed.Mimo.Algebra;

/// <summary>
/// The inner loop of a product: Σ a·b in registers, for scalars a and one vector of each row of B. A sign of −1 conjugates a.
/// </summary>
/// <typeparam name="TSelf">The implementation, which also holds a loaded vector.</typeparam>
internal interface IRowSum<TSelf>
    where TSelf : struct, IRowSum<TSelf>
{
    /// <summary>Loads b, and ±j·b if the implementation needs it.</summary>
    static abstract void Load(ref double at, nint plane, Vector<double> sign, out TSelf term, out TSelf turned);

    void Add(ref double factor, nint plane, TSelf term, TSelf turned);

    Vector<double> Re(Vector<double> sign);

    Vector<double> Im(Vector<double> sign);
}

/// <summary>Real and imaginary parts in a portable vector each.</summary>
internal struct SplitRowSum : IRowSum<SplitRowSum>
{
    private Vector<double> re, im;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Load(ref double at, nint plane, Vector<double> sign, out SplitRowSum term, out SplitRowSum turned)
    {
        term.re = Lanes.Load(ref at);
        term.im = Lanes.Load(ref Unsafe.Add(ref at, plane));
        turned.re = -(term.im * sign);
        turned.im = term.re * sign;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref double factor, nint plane, SplitRowSum term, SplitRowSum turned)
    {
        Vector<double> x = new(factor), y = new(Unsafe.Add(ref factor, plane));
        re = Lanes.Fma(y, turned.re, Lanes.Fma(x, term.re, re));
        im = Lanes.Fma(y, turned.im, Lanes.Fma(x, term.im, im));
    }

    public readonly Vector<double> Re(Vector<double> sign) => re;

    public readonly Vector<double> Im(Vector<double> sign) => im;
}

/// <summary>Both parts in one AVX-512 register, where the portable vector is half as wide. It sums Re(a)·b and Im(a)·b apart.</summary>
internal struct PairedRowSum : IRowSum<PairedRowSum>
{
    private Vector512<double> byReal, byImaginary;

    public static bool IsSupported => Vector512.IsHardwareAccelerated && Vector<double>.Count == Vector256<double>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Load(ref double at, nint plane, Vector<double> sign, out PairedRowSum term, out PairedRowSum turned)
    {
        term = turned = default;
        term.byReal = Vector512.Create(Vector256.LoadUnsafe(ref at), Vector256.LoadUnsafe(ref Unsafe.Add(ref at, plane)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref double factor, nint plane, PairedRowSum term, PairedRowSum turned)
    {
        byReal = Vector512.FusedMultiplyAdd(term.byReal, Vector512.Create(factor), byReal);
        byImaginary = Vector512.FusedMultiplyAdd(term.byReal, Vector512.Create(Unsafe.Add(ref factor, plane)), byImaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<double> Re(Vector<double> sign) =>
        Lanes.Fma(byImaginary.GetUpper().AsVector(), -sign, byReal.GetLower().AsVector());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector<double> Im(Vector<double> sign) =>
        Lanes.Fma(byImaginary.GetLower().AsVector(), sign, byReal.GetUpper().AsVector());
}
