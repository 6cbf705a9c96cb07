using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Mimo.Algebra;

/// <summary>A block of a <see cref="ComplexMatrix"/>. Blocks are checked against its bounds; elements are not.</summary>
internal readonly ref struct MatrixView
{
    private readonly ref double origin;

    public MatrixView(ref double origin, int rows, int columns, int plane)
    {
        this.origin = ref origin;
        Rows = rows;
        Columns = columns;
        Plane = plane;
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>Doubles from a real part to its imaginary part; rows are twice as far apart.</summary>
    public int Plane { get; }

    public Complex this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Re(row, column), Im(row, column));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => (Re(row, column), Im(row, column)) = (value.Real, value.Imaginary);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator MatrixView(ComplexMatrix matrix) => matrix.View;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref double Re(int row, int column) => ref Unsafe.Add(ref origin, (2 * row * Plane) + column);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref double Im(int row, int column) => ref Unsafe.Add(ref origin, (((2 * row) + 1) * Plane) + column);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MatrixView Block(int row, int column, int rows, int columns)
    {
        Require((row | column | rows | columns) >= 0 && row + rows <= Rows && column + columns <= Columns);
        return new(ref Re(row, column), rows, columns, Plane);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MatrixView RowBlock(int first, int count) => Block(first, 0, count, Columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MatrixView ColumnBlock(int first, int count) => Block(0, first, Rows, count);

    /// <summary>The leading square block: scratch matrices are sized for the largest user.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public MatrixView Corner(int size) => Block(0, 0, size, size);

    /// <summary>Guards the unchecked kernels against operands of the wrong shape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Require(bool shapesAgree)
    {
        if (!shapesAgree)
        {
            Refuse();
        }
    }

    private static void Refuse() => throw new ArgumentException("The matrix shapes do not agree.");
}
