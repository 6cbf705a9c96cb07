namespace Testbed.Mimo.Algebra;

/// <summary>W = U†U for a Hermitian positive definite W, and what follows from it. One instance serves one thread.</summary>
internal sealed class Cholesky(int size)
{
    /// <summary>A pivot this far below its diagonal entry is rounding error.</summary>
    private const double Singular = 1e-14;

    private readonly ComplexMatrix upper = new(size, size);
    private readonly ComplexMatrix whitener = new(size, size);
    private readonly double[] inverseDiagonal = new double[size];

    /// <summary>The natural logarithm of det W.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>U, with zeros below the diagonal.</summary>
    public MatrixView Upper => upper;

    /// <summary>Reads the upper triangle. False when a pivot is not above <paramref name="tolerance"/> times its diagonal entry.</summary>
    public bool TryFactor(MatrixView w, double tolerance = Singular)
    {
        MatrixView.Require(w.Rows == size && w.Columns == size);
        MatrixView u = upper;
        u.Set(w);
        double product = 1, logarithm = 0;
        for (var i = 0; i < size; i++)
        {
            // Starting at a whole vector keeps the loads aligned with earlier stores.
            var start = i - (i % Lanes.Count);
            var row = u.Block(i, start, 1, size - start);
            Product.AddAdjoint(u.Block(0, i, i, 1), u.Block(0, start, i, size - start), row, -1);
            var pivot = u.Re(i, i);
            if (!(pivot > tolerance * w.Re(i, i) && pivot > 0 && double.IsFinite(pivot)))
            {
                return false;
            }

            inverseDiagonal[i] = 1 / Math.Sqrt(pivot);
            row.Scale(inverseDiagonal[i]);
            product *= pivot;
            if (product is > 1e100 or < 1e-100)
            {
                logarithm += Math.Log(product);
                product = 1;
            }
        }

        for (var i = 0; i < size; i++)
        {
            u.Im(i, i) = 0;
            for (var c = 0; c < i; c++)
            {
                u[i, c] = default;
            }
        }

        LogDeterminant = logarithm + Math.Log(product);
        return true;
    }

    /// <summary>Factors a matrix that is positive definite by construction.</summary>
    public void Factor(MatrixView w)
    {
        if (!TryFactor(w))
        {
            throw new RunFailedException(
                "The received covariance is singular in double precision. Check that the channel is finite, and lower the SNR.");
        }
    }

    /// <summary>Y = U⁻†X: if X has covariance W, Y is white.</summary>
    public void Whiten(MatrixView x, MatrixView y) => Product.Set(Whitener(), x, y);

    /// <summary>P = W⁻¹, times <paramref name="scale"/>.</summary>
    public void Invert(MatrixView p, double scale = 1)
    {
        var x = Whitener();
        Product.SetHermitian(x, x, p, scale);
    }

    /// <summary>U⁻†, by forward substitution.</summary>
    private MatrixView Whitener()
    {
        MatrixView u = upper, x = whitener;
        for (var i = 0; i < size; i++)
        {
            Product.SetAdjoint(u.Block(0, i, i, 1), x.Block(0, 0, i, i), x.Block(i, 0, 1, i), -inverseDiagonal[i]);
            x.Re(i, i) = inverseDiagonal[i];
        }

        return x;
    }
}
