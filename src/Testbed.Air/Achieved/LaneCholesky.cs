using System.Numerics;
using System.Runtime.CompilerServices;

namespace Testbed.Air.Achieved;

/// <summary>Z·Z† = L·L† for the rows Z of several tones at once. A singular tone gives NaN.</summary>
internal sealed class LaneCholesky(int maxSize)
{
    /// <summary>So many rows stay in the cache while all the earlier ones go by.</summary>
    private const int RowsInBlock = 8;
    private readonly ComplexLanes[] lower = new ComplexLanes[maxSize * maxSize];
    private readonly Vector<float>[] inverseDiagonal = new Vector<float>[maxSize];
    private int size;

    /// <summary>Factors the Gram matrix of so many rows, which lie one after another.</summary>
    public void Factor(ReadOnlySpan<ComplexLanes> rows, int count)
    {
        size = count;
        SetGram(rows);
        for (var i = 0; i < size; i++)
        {
            var row = Row(i);
            for (var j = 0; j < i; j++)
            {
                row[j] = Less(row[j], row[..j], Row(j)) * inverseDiagonal[j];
            }

            var diagonal = Vector.SquareRoot(Less(row[i], row[..i], row).Re);
            row[i] = new(diagonal, default);
            inverseDiagonal[i] = Vector<float>.One / diagonal;
        }
    }

    /// <summary>An entry on the diagonal of Z·Z†.</summary>
    public Vector<float> Energy(int row) => LaneRows.Correlate(Row(row), Row(row)).Re;

    /// <summary>x ← x·L⁻†, for a row vector.</summary>
    public void DivideByAdjoint(Span<ComplexLanes> x)
    {
        for (var j = 0; j < size; j++)
        {
            x[j] = Less(x[j], x[..j], Row(j)) * inverseDiagonal[j];
        }
    }

    /// <summary>x ← x·L⁻¹, for a row vector.</summary>
    public void Divide(Span<ComplexLanes> x)
    {
        for (var j = size - 1; j >= 0; j--)
        {
            var solved = x[j] * inverseDiagonal[j];
            var row = Row(j);
            x[j] = solved;
            for (var k = 0; k < j; k++)
            {
                x[k] -= solved * row[k];
            }
        }
    }

    /// <summary>Adds x·x† to the matrix by Givens rotations, and returns the rise in its log determinant. It uses x up.</summary>
    public Vector<float> Update(Span<ComplexLanes> x)
    {
        var growth = Vector<float>.One;
        for (var i = 0; i < size; i++)
        {
            var before = Row(i)[i].Re;
            var after = Vector.SquareRoot((before * before) + x[i].Power);
            var inverse = Vector<float>.One / after;
            var cosine = before * inverse;
            var sine = x[i] * inverse;
            Row(i)[i] = new(after, default);
            inverseDiagonal[i] = inverse;
            growth *= cosine;
            for (var k = i + 1; k < size; k++)
            {
                var entry = Row(k)[i];
                Row(k)[i] = (entry * cosine) + (sine.Conjugate * x[k]);
                x[k] = (x[k] * cosine) - (sine * entry);
            }
        }

        return -2 * Vector.Log(growth);
    }

    private void SetGram(ReadOnlySpan<ComplexLanes> rows)
    {
        var length = rows.Length / size;
        for (var first = 0; first < size; first += RowsInBlock)
        {
            var end = Math.Min(size, first + RowsInBlock);
            for (var j = 0; j < end; j++)
            {
                var earlier = rows.Slice(j * length, length);
                for (var i = Math.Max(first, j); i < end; i++)
                {
                    Row(i)[j] = LaneRows.Correlate(rows.Slice(i * length, length), earlier);
                }
            }
        }
    }

    /// <summary>value − Σ a·conj(b), for rows too short to be worth a call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexLanes Less(ComplexLanes value, ReadOnlySpan<ComplexLanes> a, ReadOnlySpan<ComplexLanes> b)
    {
        for (var k = 0; k < a.Length; k++)
        {
            value -= a[k] * b[k].Conjugate;
        }

        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<ComplexLanes> Row(int i) => lower.AsSpan(i * maxSize, i + 1);
}
