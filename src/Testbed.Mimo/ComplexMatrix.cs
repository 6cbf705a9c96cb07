using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo;

/// <summary>A dense complex matrix in double precision.</summary>
public sealed class ComplexMatrix
{
    // Each row holds its real parts, then its imaginary parts, both padded to whole vectors.
    private readonly double[] values;
    private readonly int plane;

    /// <summary>A matrix of zeros.</summary>
    public ComplexMatrix(int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        var lanes = Vector<double>.Count;
        Rows = rows;
        Columns = columns;
        plane = (columns + lanes - 1) / lanes * lanes;
        values = new double[checked((2 * rows * plane) + lanes)];
    }

    /// <summary>How many rows it has.</summary>
    public int Rows { get; }

    /// <summary>How many columns it has.</summary>
    public int Columns { get; }

    internal MatrixView View
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(ref MemoryMarshal.GetArrayDataReference(values), Rows, Columns, plane);
    }

    /// <summary>One entry, counted from 0.</summary>
    public Complex this[int row, int column]
    {
        get
        {
            var at = Index(row, column);
            return new(values[at], values[at + plane]);
        }

        set
        {
            var at = Index(row, column);
            values[at] = value.Real;
            values[at + plane] = value.Imaginary;
        }
    }

    /// <summary>Takes the entries of a matrix of the same size.</summary>
    public void CopyFrom(ComplexMatrix source)
    {
        ArgumentNullException.ThrowIfNull(source);
        if (source.Rows != Rows || source.Columns != Columns)
        {
            throw new ArgumentException($"A {source.Rows}×{source.Columns} matrix does not fit a {Rows}×{Columns} one.", nameof(source));
        }

        source.values.AsSpan().CopyTo(values);
    }

    /// <summary>Sets every entry to zero.</summary>
    public void Clear() => values.AsSpan().Clear();

    /// <summary>Re tr(A†B) for matrices of one shape. The padding is always zero, so the storage is one flat run.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal double Dot(ComplexMatrix other)
    {
        MatrixView.Require(other.Rows == Rows && other.Columns == Columns);
        ref double x = ref values[0], y = ref other.values[0];
        Vector<double> even = default, odd = default;
        for (nuint i = 0, lanes = (nuint)Lanes.Count, end = (nuint)values.Length - lanes; i < end; i += 2 * lanes)
        {
            even = Lanes.Fma(Vector.LoadUnsafe(ref x, i), Vector.LoadUnsafe(ref y, i), even);
            odd = Lanes.Fma(Vector.LoadUnsafe(ref x, i + lanes), Vector.LoadUnsafe(ref y, i + lanes), odd);
        }

        return Vector.Sum(even + odd);
    }

    private int Index(int row, int column)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Rows, nameof(row));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Columns, nameof(column));
        return (2 * row * plane) + column;
    }
}
