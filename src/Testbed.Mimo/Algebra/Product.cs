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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Run(in MatrixView a, bool adjoint, in MatrixView b, in MatrixView c, double scale, bool add, bool upperOnly)
    {
        var depth = b.Rows;
        MatrixView.Require(c.Columns == b.Columns && (adjoint ? a.Rows == depth && a.Columns == c.Rows : a.Columns == depth && a.Rows == c.Rows));
        nint aPlane = a.Plane, bPlane = b.Plane, cPlane = c.Plane;
        nint nextRow = adjoint ? 1 : 2 * aPlane, nextTerm = adjoint ? 2 * aPlane : 1;
        var sign = new Vector<double>(adjoint ? -1.0 : 1.0);
        var gain = new Vector<double>(scale);
        for (var column = 0; column < c.Columns; column += Lanes.Count)
        {
            var mask = Lanes.First(c.Columns - column);
            var keep = add ? Vector<double>.AllBitsSet : Vector<double>.Zero;
            var rows = upperOnly ? Math.Min(c.Rows, column + Lanes.Count) : c.Rows;
            var row = 0;
            for (; row + 4 <= rows; row += 4)
            {
                Vector<double> re0 = default, im0 = default, re1 = default, im1 = default, re2 = default, im2 = default, re3 = default, im3 = default;
                ref var left = ref Unsafe.Add(ref a.Re(0, 0), row * nextRow);
                ref var right = ref b.Re(0, column);
                for (var k = depth; k > 0; k--, left = ref Unsafe.Add(ref left, nextTerm), right = ref Unsafe.Add(ref right, 2 * bPlane))
                {
                    var term = new Term(ref right, bPlane, sign);
                    term.AddTo(ref left, aPlane, ref re0, ref im0);
                    term.AddTo(ref Unsafe.Add(ref left, nextRow), aPlane, ref re1, ref im1);
                    term.AddTo(ref Unsafe.Add(ref left, 2 * nextRow), aPlane, ref re2, ref im2);
                    term.AddTo(ref Unsafe.Add(ref left, 3 * nextRow), aPlane, ref re3, ref im3);
                }

                Write(re0, im0, ref c.Re(row, column), cPlane, gain, keep, mask);
                Write(re1, im1, ref c.Re(row + 1, column), cPlane, gain, keep, mask);
                Write(re2, im2, ref c.Re(row + 2, column), cPlane, gain, keep, mask);
                Write(re3, im3, ref c.Re(row + 3, column), cPlane, gain, keep, mask);
            }

            // An odd last row is summed twice and written once.
            for (; row < rows; row += 2)
            {
                Vector<double> re0 = default, im0 = default, re1 = default, im1 = default;
                var second = row + 1 < rows ? nextRow : 0;
                ref var left = ref Unsafe.Add(ref a.Re(0, 0), row * nextRow);
                ref var right = ref b.Re(0, column);
                for (var k = depth; k > 0; k--, left = ref Unsafe.Add(ref left, nextTerm), right = ref Unsafe.Add(ref right, 2 * bPlane))
                {
                    var term = new Term(ref right, bPlane, sign);
                    term.AddTo(ref left, aPlane, ref re0, ref im0);
                    term.AddTo(ref Unsafe.Add(ref left, second), aPlane, ref re1, ref im1);
                }

                Write(re0, im0, ref c.Re(row, column), cPlane, gain, keep, mask);
                if (second != 0)
                {
                    Write(re1, im1, ref c.Re(row + 1, column), cPlane, gain, keep, mask);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Write(Vector<double> re, Vector<double> im, ref double at, nint plane, Vector<double> gain, Vector<double> keep, Vector<double> mask)
    {
        Lanes.Store(Lanes.Fma(re, gain, Lanes.Load(ref at) & keep), ref at, mask);
        at = ref Unsafe.Add(ref at, plane);
        Lanes.Store(Lanes.Fma(im, gain, Lanes.Load(ref at) & keep), ref at, mask);
    }

    /// <summary>One vector of a row of B, and the same turned by ±j.</summary>
    private readonly struct Term
    {
        private readonly Vector<double> re, im, turnedRe, turnedIm;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Term(ref double at, nint plane, Vector<double> sign)
        {
            re = Lanes.Load(ref at);
            im = Lanes.Load(ref Unsafe.Add(ref at, plane));
            turnedRe = -(im * sign);
            turnedIm = re * sign;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddTo(ref double factor, nint plane, ref Vector<double> sumRe, ref Vector<double> sumIm)
        {
            var x = new Vector<double>(factor);
            var y = new Vector<double>(Unsafe.Add(ref factor, plane));
            sumRe = Lanes.Fma(y, turnedRe, Lanes.Fma(x, re, sumRe));
            sumIm = Lanes.Fma(y, turnedIm, Lanes.Fma(x, im, sumIm));
        }
    }
}
