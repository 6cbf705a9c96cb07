namespace Testbed.Mimo.Learning.Tracking;

/// <summary>Small real linear systems on the stack, for work in every frame.</summary>
internal static class SymmetricSystem
{
    /// <summary>Solves A·x = b by Gaussian elimination. False if A is not positive definite.</summary>
    /// <param name="a">The upper triangle of A, row after row of x's length. It is overwritten.</param>
    /// <param name="x">b, which is replaced with x.</param>
    public static bool TrySolve(Span<double> a, Span<double> x)
    {
        var size = x.Length;
        for (var k = 0; k < size; k++)
        {
            var pivot = a[(k * size) + k];
            if (!(pivot > 0))
            {
                return false;
            }

            for (var i = k + 1; i < size; i++)
            {
                var factor = a[(k * size) + i] / pivot;
                x[i] -= factor * x[k];
                for (var j = i; j < size; j++)
                {
                    a[(i * size) + j] -= factor * a[(k * size) + j];
                }
            }
        }

        for (var i = size - 1; i >= 0; i--)
        {
            for (var j = i + 1; j < size; j++)
            {
                x[i] -= a[(i * size) + j] * x[j];
            }

            x[i] /= a[(i * size) + i];
        }

        return true;
    }
}
