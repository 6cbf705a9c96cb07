using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Learning;

/// <summary>
/// Algorithm 3, which keeps eigenvalues q and eigenvectors u and never decomposes a matrix. The paper turns u_α toward u_β by
/// γ·V_βα/(log q_α − log q_β); here the angle is half the arctangent of twice that, which is the same for small steps and
/// 45° at equal eigenvalues. Eigenvalues move in the logarithm, so no step or noise can make one negative.
/// </summary>
internal sealed class EigenScores : IScores
{
    private readonly UplinkLayout layout;

    // Row α of a basis is u_α†.
    private readonly UserMatrices bases;
    private readonly double[][] logPowers;
    private readonly ComplexMatrix scratch;
    private readonly ComplexMatrix turned;
    private readonly ComplexMatrix local;

    public EigenScores(UplinkLayout layout)
    {
        this.layout = layout;
        bases = new(layout);
        logPowers = [.. layout.UserAntennas.Select(size => new double[layout.Subbands * size])];
        var most = layout.MaxUserAntennas;
        scratch = new(most, most);
        turned = new(most, most);
        local = new(most, most);
        for (var user = 0; user < layout.Users; user++)
        {
            for (var b = 0; b < layout.Subbands; b++)
            {
                bases[user, b].View.SetIdentity();
            }
        }
    }

    public void Advance(int user, UserMatrices gradients, double step, CovarianceProfile q)
    {
        var size = layout.Antennas(user);
        var logs = logPowers[user].AsSpan();
        for (var b = 0; b < layout.Subbands; b++)
        {
            Turn(bases[user, b], logs.Slice(b * size, size), gradients[user, b], step);
            Orthonormalize(bases[user, b]);
        }

        var top = TensorPrimitives.Max<double>(logs);
        var total = 0.0;
        for (var i = 0; i < logs.Length; i++)
        {
            logs[i] = Math.Max(logs[i] - top, -ScoreMatrices.Depth);
            total += layout.SubbandWeight(i / size) * ScoreMatrices.Exp(logs[i]);
        }

        var weighted = scratch.View.Corner(size);
        for (var b = 0; b < layout.Subbands; b++)
        {
            for (var i = 0; i < size; i++)
            {
                weighted.RowBlock(i, 1)
                    .Set(bases[user, b].View.RowBlock(i, 1), layout.SubbandWeight(b) * ScoreMatrices.Exp(logs[(b * size) + i]) / total);
            }

            Product.SetHermitian(bases[user, b], weighted, q[user, b]);
        }
    }

    public void Forget(int user, double keep) => TensorPrimitives.Multiply(logPowers[user], keep, logPowers[user]);

    public double Spread(int user) => Math.Sqrt(TensorPrimitives.SumOfSquares<double>(logPowers[user]) / logPowers[user].Length);

    private void Turn(MatrixView basis, Span<double> logs, MatrixView gradient, double step)
    {
        var size = logs.Length;
        MatrixView adjoint = scratch.View.Corner(size), product = turned.View.Corner(size), y = local.View.Corner(size);
        adjoint.SetAdjoint(basis);
        Product.Set(gradient, adjoint, product);
        Product.SetHermitian(adjoint, product, y, step);
        for (var i = 0; i < size; i++)
        {
            y.Re(i, i) += logs[i];
        }

        for (var alpha = 0; alpha < size; alpha++)
        {
            for (var beta = alpha + 1; beta < size; beta++)
            {
                TurnPair(y, basis, alpha, beta);
            }
        }

        for (var i = 0; i < size; i++)
        {
            logs[i] = y.Re(i, i);
        }
    }

    /// <summary>The plane rotation that clears y[α, β].</summary>
    private static void TurnPair(MatrixView y, MatrixView basis, int alpha, int beta)
    {
        var coupling = y[alpha, beta];
        var square = (coupling.Real * coupling.Real) + (coupling.Imaginary * coupling.Imaginary);
        if (square < 1e-40)
        {
            return;
        }

        var half = (y.Re(alpha, alpha) - y.Re(beta, beta)) / 2;
        var lead = half + Math.CopySign(Math.Sqrt((half * half) + square), half);
        var cos = 1 / Math.Sqrt(1 + (square / (lead * lead)));
        var sin = coupling * (cos / lead);
        var back = Complex.Conjugate(sin);
        for (var i = 0; i < y.Rows; i++)
        {
            (basis[alpha, i], basis[beta, i]) =
                ((cos * basis[alpha, i]) + (sin * basis[beta, i]), (cos * basis[beta, i]) - (back * basis[alpha, i]));
            (y[alpha, i], y[beta, i]) = ((cos * y[alpha, i]) + (sin * y[beta, i]), (cos * y[beta, i]) - (back * y[alpha, i]));
        }

        for (var i = 0; i < y.Rows; i++)
        {
            (y[i, alpha], y[i, beta]) = ((cos * y[i, alpha]) + (back * y[i, beta]), (cos * y[i, beta]) - (sin * y[i, alpha]));
        }
    }

    /// <summary>U ← (3I − UU†)·U/2, which removes the rounding that the rotations leave.</summary>
    private void Orthonormalize(MatrixView basis)
    {
        MatrixView gram = local.View.Corner(basis.Rows), product = turned.View.Corner(basis.Rows);
        Product.SetHermitian(basis, basis, gram);
        Product.Set(basis, gram, product);
        basis.Combine(1.5, product, -0.5);
    }
}
