using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Testbed.Mimo.Algebra;

/// <summary>The way to MathNet, for linear algebra that does not run for every frame. It allocates, and our kernels do not.</summary>
internal static class MathNetMatrices
{
    public static Matrix<Complex> ToMathNet(this ComplexMatrix matrix) =>
        Matrix<Complex>.Build.Dense(matrix.Rows, matrix.Columns, (row, column) => matrix[row, column]);

    /// <summary>The eigenvalues of a covariance, largest first. None is below zero.</summary>
    public static double[] CovarianceEigenvalues(this ComplexMatrix covariance) =>
        [.. covariance.ToMathNet().Evd(Symmetricity.Hermitian).EigenValues.Select(value => Math.Max(0, value.Real)).OrderDescending()];
}
