using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Dsp;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Tests.Algebra;

[Trait("Kind", "Kernel")]
public class AlgebraTests
{
    private readonly SeededRandom random = new(1, "algebra");

    public static TheoryData<int> Sizes => [1, 2, 3, 4, 5, 8, 11, 24];

    [Fact]
    public void Products_of_blocks_agree_with_MathNet_and_leave_their_surroundings()
    {
        for (var trial = 0; trial < 100; trial++)
        {
            int rows = 1 + random.Next(11), depth = 1 + random.Next(11), columns = 1 + random.Next(11), at = random.Next(4);
            Matrix<Complex> a = random.Gaussian(rows, depth), b = random.Gaussian(depth, 15), c = random.Gaussian(15, 15);
            var result = c.ToOurs();
            var block = result.View.Block(1, at, rows, columns);

            Product.Set(a.ToOurs(), b.ToOurs().View.ColumnBlock(at, columns), block, 2);
            Product.AddAdjoint(a.ConjugateTranspose().ToOurs(), b.ToOurs().View.ColumnBlock(0, columns), block, -3);

            c.SetSubMatrix(1, at, a * ((2 * b.SubMatrix(0, depth, at, columns)) - (3 * b.SubMatrix(0, depth, 0, columns))));
            Oracle.AssertClose(c, result, 1e-14);
        }
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Cholesky_gives_the_determinant_inverse_and_whitener_in_any_units(int size)
    {
        var cholesky = new Cholesky(size);
        foreach (var unit in new[] { 1, 1e-30, 1e30 })
        {
            var w = random.Semidefinite(size, 2 * size);
            ComplexMatrix inverse = new(size, size), whitener = new(size, size);

            Assert.True(cholesky.TryFactor((w * unit).ToOurs()));
            cholesky.Invert(inverse);
            cholesky.Whiten(Oracle.Identity(size).ToOurs(), whitener);

            Assert.Equal(Math.Log(w.Determinant().Real) + (size * Math.Log(unit)), cholesky.LogDeterminant, 1e-10);
            Oracle.AssertClose(w.Inverse() / unit, inverse, 1e-12);
            Oracle.AssertClose(Oracle.Identity(size), (whitener.ToMathNet() * w * unit * whitener.ToMathNet().ConjugateTranspose()).ToOurs(), 1e-12);
        }
    }

    [Fact]
    public void Cholesky_refuses_what_is_not_positive_definite_and_recovers()
    {
        var cholesky = new Cholesky(3);
        Assert.False(cholesky.TryFactor(new ComplexMatrix(3, 3)));
        Assert.False(cholesky.TryFactor(random.Semidefinite(3, 1).ToOurs()));
        Assert.False(cholesky.TryFactor((Oracle.Identity(3) * double.NaN).ToOurs()));
        Assert.True(cholesky.TryFactor(Oracle.Identity(3).ToOurs()));
        Assert.Equal(0, cholesky.LogDeterminant);
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void Eigenvectors_are_orthonormal_and_rebuild_the_matrix_even_at_equal_eigenvalues(int size)
    {
        var eigen = new HermitianEigen(24);
        var identity = Oracle.Identity(size);
        var indefinite = random.Semidefinite(size, size) - random.Semidefinite(size, size);
        Matrix<Complex>[] cases = [indefinite, indefinite * 1e-40, identity * 0, identity, random.Semidefinite(size, 1), identity + (indefinite * 1e-15), identity + random.Semidefinite(size, 2)];
        foreach (var a in cases)
        {
            ComplexMatrix rebuilt = new(size, size), gram = new(size, size);

            eigen.Decompose(a.ToOurs());
            eigen.Compose(rebuilt);
            Product.SetAdjoint(eigen.Basis, eigen.Basis, gram);

            Oracle.AssertClose(a, rebuilt, 1e-13);
            Oracle.AssertClose(identity, gram, 1e-13);
        }

        eigen.Decompose(indefinite.ToOurs());
        Assert.Equal(Oracle.Eigenvalues(indefinite), eigen.Values.ToArray().Order(), (x, y) => Math.Abs(x - y) < 1e-11);
    }

    [Theory]
    [MemberData(nameof(Sizes))]
    public void The_square_root_of_a_singular_covariance_squares_to_it(int size)
    {
        var q = random.Semidefinite(size, (size + 1) / 2);
        var root = new ComplexMatrix(size, size);
        new HermitianEigen(size).SquareRoot(q.ToOurs(), root, 3);
        Oracle.AssertClose(q * 3, (root.ToMathNet() * root.ToMathNet()).ToOurs(), 1e-13);
    }

    [Fact]
    public void Wrong_shapes_and_positions_are_refused()
    {
        var a = new ComplexMatrix(2, 3);
        Assert.Throws<ArgumentOutOfRangeException>(() => a[0, 3]);
        Assert.Throws<ArgumentException>(() => a.CopyFrom(new ComplexMatrix(3, 2)));
        Assert.Throws<ArgumentException>(() => Product.Set(a, a, new ComplexMatrix(2, 3)));
    }
}
