using System.Numerics;
using Testbed.Mimo.Algebra;

namespace Testbed.Mimo;

/// <summary>Holds covariances to the power budget. A learner may be anybody's code, and its answer goes to a power amplifier.</summary>
internal sealed class PowerCheck(UplinkLayout layout)
{
    /// <summary>Room for rounding, as a share of the user's power. It admits answers in single precision.</summary>
    private const double Tolerance = 1e-6;
    private readonly Dictionary<int, (ComplexMatrix Shifted, Cholesky Factor)> scratch =
        layout.UserAntennas.Distinct().ToDictionary(size => size, size => (new ComplexMatrix(size, size), new Cholesky(size)));

    /// <summary>Copies a learner's answer and checks the copy, which the learner cannot change afterwards.</summary>
    /// <param name="answer">The learner's covariances.</param>
    /// <param name="copy">Gets them.</param>
    /// <param name="userNames">For the message; null numbers the users from 0.</param>
    /// <exception cref="RunFailedException">They may not be sent.</exception>
    public void Take(CovarianceProfile? answer, CovarianceProfile copy, IReadOnlyList<string>? userNames = null)
    {
        if (answer is null || !layout.SharesUsersWith(answer.Layout))
        {
            throw new RunFailedException(
                "The learner's covariances do not fit the users and subbands. Make them from the layout that it was given.");
        }

        copy.CopyFrom(answer);
        for (var user = 0; user < layout.Users; user++)
        {
            if (Problem(copy, user) is { } problem)
            {
                var name = userNames is null ? $"{user}" : $"\"{userNames[user]}\"";
                throw new RunFailedException($"The learner gave user {name} an infeasible covariance: {problem}. "
                    + "Each must be Hermitian and positive semidefinite, with traces that sum to at most 1.");
            }
        }
    }

    private static bool IsHermitian(MatrixView q)
    {
        for (var row = 0; row < q.Rows; row++)
        {
            for (var column = row; column < q.Columns; column++)
            {
                var difference = q[row, column] - Complex.Conjugate(q[column, row]);
                if (Math.Abs(difference.Real) + Math.Abs(difference.Imaginary) > Tolerance)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private string? Problem(CovarianceProfile profile, int user)
    {
        var power = 0.0;
        for (var subband = 0; subband < layout.Subbands; subband++)
        {
            var q = profile[user, subband];
            if (!double.IsFinite(q.View.SquaredNorm()))
            {
                return "it holds NaN or infinity";
            }

            if (!IsHermitian(q))
            {
                return "it is not Hermitian";
            }

            if (!IsSemidefinite(q, Tolerance * layout.SubbandWeight(subband)))
            {
                return "it has a negative eigenvalue";
            }

            power += q.View.Trace();
        }

        return power > 1 + Tolerance ? $"its total power is {power}" : null;
    }

    /// <summary>Q + εI has a Cholesky factor exactly when no eigenvalue of Q is below −ε.</summary>
    private bool IsSemidefinite(ComplexMatrix q, double epsilon)
    {
        var (shifted, factor) = scratch[q.Rows];
        shifted.View.SetIdentity(epsilon);
        shifted.View.Add(q);
        return factor.TryFactor(shifted);
    }
}
