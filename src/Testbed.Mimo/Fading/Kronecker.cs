using System.Numerics;

namespace Testbed.Mimo.Fading;

/// <summary>Correlates a matrix of independent elements: H = L_r·G·L_tᵀ, where LLᵀ has the elements ρ^(((i − j)/(n − 1))²).</summary>
internal sealed class Kronecker(int rows, int columns, AntennaCorrelation correlation)
{
    // Many closely correlated antennas make the matrix singular to rounding.
    private const double Loading = 1e-9;

    private readonly double[]? receive = Factor(rows, correlation.Receive);
    private readonly double[]? transmit = Factor(columns, correlation.Transmit);

    public void Apply(Span<Complex> matrix)
    {
        for (var column = 0; receive is not null && column < columns; column++)
        {
            MultiplyLower(receive, rows, matrix[column..], columns);
        }

        for (var row = 0; transmit is not null && row < rows; row++)
        {
            MultiplyLower(transmit, columns, matrix[(row * columns)..], 1);
        }
    }

    private static void MultiplyLower(double[] lower, int size, Span<Complex> vector, int stride)
    {
        for (var i = size - 1; i >= 0; i--)
        {
            var sum = Complex.Zero;
            for (var j = 0; j <= i; j++)
            {
                sum += lower[(i * size) + j] * vector[j * stride];
            }

            vector[i * stride] = sum;
        }
    }

    /// <summary>Cholesky's method. MathNet's rounds differently, which would change the channel that a seed stands for.</summary>
    private static double[]? Factor(int size, double coefficient)
    {
        if (size == 1 || coefficient == 0)
        {
            return null;
        }

        var lower = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var rest = Math.Pow(coefficient, Math.Pow((i - j) / (size - 1.0), 2));
                for (var k = 0; k < j; k++)
                {
                    rest -= lower[(i * size) + k] * lower[(j * size) + k];
                }

                lower[(i * size) + j] = i == j ? Math.Sqrt(rest + Loading) : rest / lower[(j * size) + j];
            }
        }

        return lower;
    }
}
