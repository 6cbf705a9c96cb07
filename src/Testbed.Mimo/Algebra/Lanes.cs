using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Mimo.Algebra;

/// <summary>Vector access to matrix rows. Every matrix ends in a vector of slack, so a load may pass a block's edge.</summary>
internal static class Lanes
{
    public static int Count => Vector<double>.Count;

    /// <summary>All ones in the first <paramref name="count"/> lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> First(int count) => Vector.AsVectorDouble(Vector.LessThan(Vector<long>.Indices, new Vector<long>(count)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Load(ref double at) => Vector.LoadUnsafe(ref at);

    /// <summary>Stores the lanes of the mask and leaves the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector<double> value, ref double at, Vector<double> mask) =>
        Vector.ConditionalSelect(mask, value, Load(ref at)).StoreUnsafe(ref at);

    /// <summary>a·b + c.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Fma(Vector<double> a, Vector<double> b, Vector<double> c) => Vector.MultiplyAddEstimate(a, b, c);
}
