using System.Numerics;
using Testbed.Mimo;

namespace Testbed.Results;

/// <summary>A complex matrix, row by row.</summary>
/// <param name="Re">The real parts.</param>
/// <param name="Im">The imaginary parts.</param>
public sealed record StoredMatrix(double[][] Re, double[][] Im)
{
    internal static StoredMatrix Of(ComplexMatrix matrix) => new(Part(matrix, value => value.Real), Part(matrix, value => value.Imaginary));

    /// <summary>Null unless both parts are whole, square and finite.</summary>
    internal ComplexMatrix? ToSquare()
    {
        var size = Re?.Length ?? 0;
        bool IsWhole(double[][]? part) => part?.Length == size && part.All(row => row?.Length == size && row.All(double.IsFinite));
        if (size is 0 or > Limits.ReceiveAntennas || !IsWhole(Re) || !IsWhole(Im))
        {
            return null;
        }

        var matrix = new ComplexMatrix(size, size);
        for (var row = 0; row < size; row++)
        {
            for (var column = 0; column < size; column++)
            {
                matrix[row, column] = new(Re![row][column], Im[row][column]);
            }
        }

        return matrix;
    }

    // Adding zero turns −0 into 0.
    private static double[][] Part(ComplexMatrix matrix, Func<Complex, double> part) =>
    [
        .. Enumerable.Range(0, matrix.Rows)
            .Select(row => Enumerable.Range(0, matrix.Columns).Select(column => part(matrix[row, column]) + 0.0).ToArray()),
    ];
}
