using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Mimo.Algebra;

/// <summary>A = Σ λ_i u_i u_i†, by Householder reduction and implicit QL. Takes any size up to the one it was made for.</summary>
internal sealed class HermitianEigen(int capacity)
{
    private const double Negligible = 1e-16;
    private const double Tiny = 1e-150;
    private const int MaxSweeps = 60;

    private readonly ComplexMatrix work = new(capacity, capacity);
    private readonly ComplexMatrix basis = new(capacity, capacity);
    private readonly ComplexMatrix reflector = new(3, capacity);
    private readonly double[] values = new double[capacity];
    private readonly double[] coupling = new double[capacity];
    private int size;

    /// <summary>The eigenvalues, in no order. Overwrite them and call <see cref="Compose"/> to apply a function to A.</summary>
    public Span<double> Values => values.AsSpan(0, size);

    /// <summary>Row i is u_i†.</summary>
    public MatrixView Basis => basis.View.Corner(size);

    public double Largest
    {
        get
        {
            var largest = values[0];
            foreach (var value in Values)
            {
                largest = Math.Max(largest, value);
            }

            return largest;
        }
    }

    public void Decompose(MatrixView a)
    {
        MatrixView.Require(a.Rows == a.Columns && a.Rows <= capacity);
        size = a.Rows;
        if (size == 2)
        {
            DecomposePair(a);
            return;
        }

        var norm = Math.Sqrt(a.SquaredNorm());
        Basis.SetIdentity();
        if (size == 1 || norm < Tiny)
        {
            Values.Fill(size == 1 ? a.Re(0, 0) : 0);
            return;
        }

        work.View.Corner(size).Set(a, 1 / norm);
        Tridiagonalize();
        Diagonalize();
        foreach (ref var value in Values)
        {
            value *= norm;
        }
    }

    /// <summary>result = Σ Values[i]·u_i u_i†.</summary>
    public void Compose(MatrixView result)
    {
        var rows = Basis;
        if (size == 2)
        {
            ComposePair(rows, result);
            return;
        }

        var scaled = work.View.Corner(size);
        for (var i = 0; i < size; i++)
        {
            for (var c = 0; c < size; c += Lanes.Count)
            {
                (Lanes.Load(ref rows.Re(i, c)) * values[i]).StoreUnsafe(ref scaled.Re(i, c));
                (Lanes.Load(ref rows.Im(i, c)) * values[i]).StoreUnsafe(ref scaled.Im(i, c));
            }
        }

        Product.SetHermitian(rows, scaled, result);
    }

    /// <summary>root = (scale·A)^½, Hermitian. Negative eigenvalues count as zero.</summary>
    public void SquareRoot(MatrixView a, MatrixView root, double scale = 1)
    {
        Decompose(a);
        foreach (ref var value in Values)
        {
            value = Math.Sqrt(Math.Max(0, scale * value));
        }

        Compose(root);
    }

    /// <summary>Two antennas are the commonest case, and have a closed form.</summary>
    private void DecomposePair(MatrixView a)
    {
        var mean = (a.Re(0, 0) + a.Re(1, 1)) / 2;
        var half = (a.Re(0, 0) - a.Re(1, 1)) / 2;
        var re = a.Re(0, 1);
        var im = a.Im(0, 1);
        var off = (re * re) + (im * im);
        var radius = Math.CopySign(Math.Sqrt((half * half) + off), half);
        values[0] = mean + radius;
        values[1] = mean - radius;
        var lead = Math.Abs(radius) > Tiny ? half + radius : 1;
        var unit = 1 / Math.Sqrt((lead * lead) + off);
        var rows = Basis;
        rows[0, 0] = rows[1, 1] = lead * unit;
        rows[0, 1] = new(re * unit, im * unit);
        rows[1, 0] = new(-re * unit, im * unit);
    }

    private void ComposePair(MatrixView rows, MatrixView result)
    {
        MatrixView.Require(result.Rows == 2 && result.Columns == 2);
        var cos = rows.Re(0, 0);
        var re = rows.Re(0, 1);
        var im = rows.Im(0, 1);
        var sinSquared = (re * re) + (im * im);
        var cross = (values[0] - values[1]) * cos;
        result[0, 0] = (values[0] * cos * cos) + (values[1] * sinSquared);
        result[1, 1] = (values[1] * cos * cos) + (values[0] * sinSquared);
        result[0, 1] = new(cross * re, cross * im);
        result[1, 0] = new(cross * re, -cross * im);
    }

    /// <summary>Leaves Basis·A·Basis† real and tridiagonal, in values and coupling.</summary>
    private void Tridiagonalize()
    {
        MatrixView a = work.View.Corner(size), rows = Basis;
        for (var k = 0; k < size - 2; k++)
        {
            Reflect(a, rows, k);
        }

        var phase = Complex.One;
        values[0] = a.Re(0, 0);
        for (var k = 1; k < size; k++)
        {
            var entry = a[k - 1, k];
            var magnitude = Math.Sqrt((entry.Real * entry.Real) + (entry.Imaginary * entry.Imaginary));
            phase *= magnitude > Negligible ? entry * (1 / magnitude) : 1;
            values[k] = a.Re(k, k);
            coupling[k - 1] = magnitude;
            for (var c = 0; c < size; c += Lanes.Count)
            {
                Vector<double> re = Lanes.Load(ref rows.Re(k, c)), im = Lanes.Load(ref rows.Im(k, c));
                ((re * phase.Real) - (im * phase.Imaginary)).StoreUnsafe(ref rows.Re(k, c));
                ((im * phase.Real) + (re * phase.Imaginary)).StoreUnsafe(ref rows.Im(k, c));
            }
        }

        coupling[size - 1] = 0;
    }

    /// <summary>Applies I − τ·r†r on both sides, with the row vector r that clears row k beyond its first neighbour.</summary>
    private void Reflect(MatrixView a, MatrixView rows, int k)
    {
        var next = k + 1;
        var tail = a.Block(k, next, 1, size - next);
        var length = Math.Sqrt(tail.SquaredNorm());
        if (length < Negligible)
        {
            return;
        }

        var head = a[k, next];
        var magnitude = Math.Sqrt((head.Real * head.Real) + (head.Imaginary * head.Imaginary));
        var shift = magnitude > Negligible * length ? head * (length / magnitude) : length;
        var tau = 1 / (length * (length + magnitude));
        var scratch = reflector.View.ColumnBlock(0, size);
        MatrixView r = scratch.RowBlock(0, 1), p = scratch.RowBlock(1, 1), s = scratch.RowBlock(2, 1);
        for (var c = 0; c < size; c += Lanes.Count)
        {
            var beyond = Vector.AndNot(Lanes.First(size - c), Lanes.First(next - c));
            var at = Vector.AndNot(Lanes.First(next + 1 - c), Lanes.First(next - c));
            ((Lanes.Load(ref a.Re(k, c)) & beyond) + (new Vector<double>(shift.Real) & at)).StoreUnsafe(ref r.Re(0, c));
            ((Lanes.Load(ref a.Im(k, c)) & beyond) + (new Vector<double>(shift.Imaginary) & at)).StoreUnsafe(ref r.Im(0, c));
        }

        var active = r.ColumnBlock(next, size - next);
        Product.Set(active, a.RowBlock(next, size - next), p, tau);
        Product.Set(active, rows.RowBlock(next, size - next), s, tau);
        p.Add(r, -tau / 2 * p.Dot(r));
        for (var i = next; i < size; i++)
        {
            for (var c = 0; c < size; c += Lanes.Count)
            {
                SubtractConjugate(a, i, c, r[0, i], p);
                SubtractConjugate(a, i, c, p[0, i], r);
                SubtractConjugate(rows, i, c, r[0, i], s);
            }
        }

        a[k, next] = -shift;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SubtractConjugate(MatrixView y, int row, int column, Complex factor, MatrixView x)
    {
        Vector<double> re = Lanes.Load(ref x.Re(0, column)), im = Lanes.Load(ref x.Im(0, column));
        (Lanes.Load(ref y.Re(row, column)) - Lanes.Fma(re, new(factor.Real), im * factor.Imaginary)).StoreUnsafe(ref y.Re(row, column));
        (Lanes.Load(ref y.Im(row, column)) - Lanes.Fma(im, new(factor.Real), re * -factor.Imaginary)).StoreUnsafe(ref y.Im(row, column));
    }

    /// <summary>Implicit QL with Wilkinson shifts.</summary>
    private void Diagonalize()
    {
        Span<double> d = Values, e = coupling.AsSpan(0, size);
        var rows = Basis;
        for (var first = 0; first < d.Length; first++)
        {
            for (var sweep = 0; sweep < MaxSweeps && Math.Abs(e[first]) > Negligible; sweep++)
            {
                var last = first + 1;
                while (Math.Abs(e[last]) > Negligible)
                {
                    last++;
                }

                var g = (d[first + 1] - d[first]) / (2 * e[first]);
                g = d[last] - d[first] + (e[first] / (g + Math.CopySign(Math.Sqrt((g * g) + 1), g)));
                double sin = 1, cos = 1, moved = 0;
                for (var i = last - 1; i >= first; i--)
                {
                    double f = sin * e[i], b = cos * e[i], square = (f * f) + (g * g);
                    var radius = Math.Sqrt(square);
                    var inverse = radius * (1 / square);
                    e[i + 1] = radius;
                    (sin, cos) = square > 1e-290 ? (f * inverse, g * inverse) : (0, 1);
                    g = d[i + 1] - moved;
                    var turn = ((d[i] - g) * sin) + (2 * cos * b);
                    moved = sin * turn;
                    d[i + 1] = g + moved;
                    g = (cos * turn) - b;
                    Rotate(ref rows.Re(i, 0), 2 * rows.Plane, cos, sin);
                }

                d[first] -= moved;
                e[first] = g;
                e[last] = 0;
            }
        }
    }

    /// <summary>Rotates a row, real and imaginary parts alike, into the one after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Rotate(ref double row, int length, double cos, double sin)
    {
        Vector<double> c = new(cos), s = new(sin);
        for (var i = 0; i < length; i += Lanes.Count)
        {
            ref var upper = ref Unsafe.Add(ref row, i);
            ref var lower = ref Unsafe.Add(ref upper, length);
            Vector<double> x = Lanes.Load(ref upper), y = Lanes.Load(ref lower);
            Lanes.Fma(x, s, y * c).StoreUnsafe(ref lower);
            Lanes.Fma(x, c, -(y * s)).StoreUnsafe(ref upper);
        }
    }
}
