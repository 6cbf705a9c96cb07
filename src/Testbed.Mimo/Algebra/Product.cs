using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Mimo.Algebra;

/// <summary>Matrix products. The result must not overlap an operand.</summary>
internal static class Product
{
    /// <summary>C = scale·A·B.</summary>
    public static void Set(MatrixView a, MatrixView b, MatrixView c, double scale = 1) => Run(a, false, b, c, scale, false, false);

    /// <summary>C += scale·A·B.</summary>
    public static void Add(MatrixView a, MatrixView b, MatrixView c, double scale = 1) => Run(a, false, b, c, scale, true, false);

    /// <summary>C = scale·A†·B.</summary>
    public static void SetAdjoint(MatrixView a, MatrixView b, MatrixView c, double scale = 1) => Run(a, true, b, c, scale, false, false);

    /// <summary>C += scale·A†·B.</summary>
    public static void AddAdjoint(MatrixView a, MatrixView b, MatrixView c, double scale = 1) => Run(a, true, b, c, scale, true, false);

    /// <summary>C = scale·A†·B where that is known to be Hermitian, at about half the cost.</summary>
    public static void SetHermitian(MatrixView a, MatrixView b, MatrixView c, double scale = 1)
    {
        Run(a, true, b, c, scale, false, true);
        c.MirrorUpper();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Run(in MatrixView a, bool adjoint, in MatrixView b, in MatrixView c, double scale, bool add, bool upperOnly)
    {
        if (PairedRowSum.IsSupported)
        {
            Run<PairedRowSum>(a, adjoint, b, c, scale, add, upperOnly);
        }
        else
        {
            Run<SplitRowSum>(a, adjoint, b, c, scale, add, upperOnly);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run<TSum>(in MatrixView a, bool adjoint, in MatrixView b, in MatrixView c, double scale, bool add, bool upperOnly)
        where TSum : struct, IRowSum<TSum>
    {
        var depth = b.Rows;
        MatrixView.Require(
            c.Columns == b.Columns && (adjoint ? a.Rows == depth && a.Columns == c.Rows : a.Columns == depth && a.Rows == c.Rows));
        nint aPlane = a.Plane, bPlane = b.Plane;
        nint nextRow = adjoint ? 1 : 2 * aPlane, nextTerm = adjoint ? 2 * aPlane : 1;
        var sign = new Vector<double>(adjoint ? -1.0 : 1.0);
        for (var column = 0; column < c.Columns; column += Lanes.Count)
        {
            var output = new Output(
                c.Plane, new(scale), add ? Vector<double>.AllBitsSet : Vector<double>.Zero, Lanes.First(c.Columns - column));
            var rows = upperOnly ? Math.Min(c.Rows, column + Lanes.Count) : c.Rows;
            var row = 0;
            for (; row + 4 <= rows; row += 4)
            {
                TSum sum0 = default, sum1 = default, sum2 = default, sum3 = default;
                ref var left = ref Unsafe.Add(ref a.Re(0, 0), row * nextRow);
                ref var right = ref b.Re(0, column);
                for (var k = depth; k > 0; k--, left = ref Unsafe.Add(ref left, nextTerm), right = ref Unsafe.Add(ref right, 2 * bPlane))
                {
                    TSum.Load(ref right, bPlane, sign, out var term, out var turned);
                    sum0.Add(ref left, aPlane, term, turned);
                    sum1.Add(ref Unsafe.Add(ref left, nextRow), aPlane, term, turned);
                    sum2.Add(ref Unsafe.Add(ref left, 2 * nextRow), aPlane, term, turned);
                    sum3.Add(ref Unsafe.Add(ref left, 3 * nextRow), aPlane, term, turned);
                }

                output.Write(sum0.Re(sign), sum0.Im(sign), ref c.Re(row, column));
                output.Write(sum1.Re(sign), sum1.Im(sign), ref c.Re(row + 1, column));
                output.Write(sum2.Re(sign), sum2.Im(sign), ref c.Re(row + 2, column));
                output.Write(sum3.Re(sign), sum3.Im(sign), ref c.Re(row + 3, column));
            }

            // An odd last row is summed twice and written once.
            for (; row < rows; row += 2)
            {
                TSum sum0 = default, sum1 = default;
                var second = row + 1 < rows ? nextRow : 0;
                ref var left = ref Unsafe.Add(ref a.Re(0, 0), row * nextRow);
                ref var right = ref b.Re(0, column);
                for (var k = depth; k > 0; k--, left = ref Unsafe.Add(ref left, nextTerm), right = ref Unsafe.Add(ref right, 2 * bPlane))
                {
                    TSum.Load(ref right, bPlane, sign, out var term, out var turned);
                    sum0.Add(ref left, aPlane, term, turned);
                    sum1.Add(ref Unsafe.Add(ref left, second), aPlane, term, turned);
                }

                output.Write(sum0.Re(sign), sum0.Im(sign), ref c.Re(row, column));
                if (second != 0)
                {
                    output.Write(sum1.Re(sign), sum1.Im(sign), ref c.Re(row + 1, column));
                }
            }
        }
    }

    /// <summary>Writes gain·sum, plus the old value where keep is set, to the lanes of the mask.</summary>
    private readonly struct Output(nint plane, Vector<double> gain, Vector<double> keep, Vector<double> mask)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(Vector<double> re, Vector<double> im, ref double at)
        {
            Lanes.Store(Lanes.Fma(re, gain, Lanes.Load(ref at) & keep), ref at, mask);
            at = ref Unsafe.Add(ref at, plane);
            Lanes.Store(Lanes.Fma(im, gain, Lanes.Load(ref at) & keep), ref at, mask);
        }
    }
}
