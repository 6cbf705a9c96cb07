using System.Numerics;

namespace Testbed.Air.Achieved;

/// <summary>Z·Z† = L·L† for the rows Z of several tones at once. A singular tone gives NaN.</summary>
internal sealed class LaneCholesky(int maxSize)
{
    private readonly ComplexLanes[] lower = new ComplexLanes[maxSize * maxSize];
    private int size;

    /// <summary>Factors the Gram matrix of so many rows, which lie one after another.</summary>
    public void Factor(ReadOnlySpan<ComplexLanes> rows, int count)
    {
        size = count;
        var length = rows.Length / count;
        for (var i = 0; i < size; i++)
        {
            var own = rows.Slice(i * length, length);
            var row = Row(i);
            for (var j = 0; j <= i; j++)
            {
                var rest = ComplexLanes.Correlate(own, rows.Slice(j * length, length)) - ComplexLanes.Correlate(row[..j], Row(j));
                row[j] = j < i ? rest * InverseDiagonal(j) : new(Vector.SquareRoot(rest.Re), default);
            }
        }
    }

    /// <summary>x ← x·L⁻†, for a row vector.</summary>
    public void DivideByAdjoint(Span<ComplexLanes> x)
    {
        for (var j = 0; j < size; j++)
        {
            x[j] = (x[j] - ComplexLanes.Correlate(x[..j], Row(j))) * InverseDiagonal(j);
        }
    }

    /// <summary>x ← x·L⁻¹, for a row vector.</summary>
    public void Divide(Span<ComplexLanes> x)
    {
        for (var j = size - 1; j >= 0; j--)
        {
            x[j] *= InverseDiagonal(j);
            ComplexLanes.AddScaled(Row(j)[..j], default(ComplexLanes) - x[j], x);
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

    private Span<ComplexLanes> Row(int i) => lower.AsSpan(i * maxSize, i + 1);

    private Vector<float> InverseDiagonal(int i) => Vector<float>.One / lower[(i * maxSize) + i].Re;
}
