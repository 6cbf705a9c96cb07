using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Mimo.Algebra;

/// <summary>Sums, copies and traces of matrix blocks.</summary>
internal static class Elementwise
{
    /// <summary>Y = scale·X.</summary>
    public static void Set(this MatrixView y, MatrixView x, double scale = 1) => Combine(y, 0, x, scale);

    /// <summary>Y += scale·X.</summary>
    public static void Add(this MatrixView y, MatrixView x, double scale = 1) => Combine(y, 1, x, scale);

    public static void Scale(this MatrixView y, double scale) => Combine(y, 0, y, scale);

    /// <summary>Y = keep·Y + scale·X. With a keep of zero, Y is not read.</summary>
    public static void Combine(this MatrixView y, double keep, MatrixView x, double scale)
    {
        MatrixView.Require(x.Rows == y.Rows && x.Columns == y.Columns);
        var read = keep == 0 ? Vector<double>.Zero : Vector<double>.AllBitsSet;
        Vector<double> keeps = new(keep), scales = new(scale);
        for (var c = 0; c < y.Columns; c += Lanes.Count)
        {
            var mask = Lanes.First(y.Columns - c);
            for (var r = 0; r < y.Rows; r++)
            {
                Lanes.Store(Lanes.Fma(Lanes.Load(ref y.Re(r, c)) & read, keeps, Lanes.Load(ref x.Re(r, c)) * scales), ref y.Re(r, c), mask);
                Lanes.Store(Lanes.Fma(Lanes.Load(ref y.Im(r, c)) & read, keeps, Lanes.Load(ref x.Im(r, c)) * scales), ref y.Im(r, c), mask);
            }
        }
    }

    /// <summary>Y = X†.</summary>
    public static void SetAdjoint(this MatrixView y, MatrixView x)
    {
        MatrixView.Require(x.Rows == y.Columns && x.Columns == y.Rows);
        for (var r = 0; r < x.Rows; r++)
        {
            ConjugateRowToColumn(ref x.Re(r, 0), x.Plane, ref y.Re(0, r), y.Plane, x.Columns);
        }
    }

    /// <summary>Y = scale·I.</summary>
    public static void SetIdentity(this MatrixView y, double scale = 1)
    {
        for (var c = 0; c < y.Columns; c += Lanes.Count)
        {
            var mask = Lanes.First(y.Columns - c);
            for (var r = 0; r < y.Rows; r++)
            {
                Lanes.Store(Vector<double>.Zero, ref y.Re(r, c), mask);
                Lanes.Store(Vector<double>.Zero, ref y.Im(r, c), mask);
            }
        }

        y.AddIdentity(scale);
    }

    /// <summary>Y += scale·I.</summary>
    public static void AddIdentity(this MatrixView y, double scale = 1)
    {
        for (var i = 0; i < Math.Min(y.Rows, y.Columns); i++)
        {
            y.Re(i, i) += scale;
        }
    }

    /// <summary>Makes Y Hermitian from its upper triangle.</summary>
    public static void MirrorUpper(this MatrixView y)
    {
        MatrixView.Require(y.Rows == y.Columns);
        for (var r = 0; r < y.Rows; r++)
        {
            y.Im(r, r) = 0;
            ConjugateRowToColumn(ref y.Re(r, r + 1), y.Plane, ref y.Re(Math.Min(r + 1, y.Rows - 1), r), y.Plane, y.Columns - r - 1);
        }
    }

    /// <summary>Y = (Y + Y†)/2.</summary>
    public static void Hermitize(this MatrixView y)
    {
        MatrixView.Require(y.Rows == y.Columns);
        for (var r = 0; r < y.Rows; r++)
        {
            y.Im(r, r) = 0;
            for (var c = 0; c < r; c++)
            {
                y.Re(r, c) = y.Re(c, r) = (y.Re(r, c) + y.Re(c, r)) / 2;
                y.Im(r, c) = (y.Im(r, c) - y.Im(c, r)) / 2;
                y.Im(c, r) = -y.Im(r, c);
            }
        }
    }

    /// <summary>The real part of the trace.</summary>
    public static double Trace(this MatrixView x)
    {
        var sum = 0.0;
        for (var i = 0; i < Math.Min(x.Rows, x.Columns); i++)
        {
            sum += x.Re(i, i);
        }

        return sum;
    }

    /// <summary>Re tr(X†Y), which is tr(XY) for Hermitian matrices.</summary>
    public static double Dot(this MatrixView x, MatrixView y)
    {
        MatrixView.Require(x.Rows == y.Rows && x.Columns == y.Columns);
        var total = Vector<double>.Zero;
        for (var c = 0; c < x.Columns; c += Lanes.Count)
        {
            Vector<double> re = default, im = default;
            for (var r = 0; r < x.Rows; r++)
            {
                re = Lanes.Fma(Lanes.Load(ref x.Re(r, c)), Lanes.Load(ref y.Re(r, c)), re);
                im = Lanes.Fma(Lanes.Load(ref x.Im(r, c)), Lanes.Load(ref y.Im(r, c)), im);
            }

            total += (re + im) & Lanes.First(x.Columns - c);
        }

        return Vector.Sum(total);
    }

    /// <summary>The squared Frobenius norm.</summary>
    public static double SquaredNorm(this MatrixView x) => x.Dot(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ConjugateRowToColumn(ref double from, nint fromPlane, ref double to, nint toPlane, nint count)
    {
        for (nint i = 0, at = 0; i < count; i++, at += 2 * toPlane)
        {
            Unsafe.Add(ref to, at) = Unsafe.Add(ref from, i);
            Unsafe.Add(ref to, at + toPlane) = -Unsafe.Add(ref from, i + fromPlane);
        }
    }
}
