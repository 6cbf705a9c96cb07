using System.Numerics;

namespace Testbed.Mimo.Learning.Tracking;

/// <summary>
/// Recovers the common phases of a user's last estimates, which a receiver cannot know. Matching each estimate to the one
/// before adds a random walk that no predictor can follow. This takes a Newton step toward the phases θ that the fading model
/// finds likeliest: those that minimise Σ P_ij·exp(j(θ_j − θ_i))·tr(H_i†H_j), with P = (R + σ²I)⁻¹.
/// </summary>
internal static class PhaseSmoother
{
    /// <summary>Holds the phases where the model says nothing of them, as of one that they all share.</summary>
    private const double Damping = 0.1;

    private const double MaxStepRadians = 0.5;

    /// <param name="history">Has its phases turned.</param>
    /// <param name="user">Whose.</param>
    /// <param name="predictor">The one whose model to use.</param>
    /// <param name="lags">The ages of the newest estimates, in frames.</param>
    public static void Smooth(ChannelHistory history, int user, int predictor, ReadOnlySpan<int> lags)
    {
        var size = lags.Length;
        var power = 0.0;
        for (var i = 0; i < size; i++)
        {
            power += history.Product(user, i, i).Real / size;
        }

        Span<double> hessian = stackalloc double[size * size];
        Span<double> steps = stackalloc double[size];
        Span<double> precision = stackalloc double[size];
        for (var i = 0; i < size; i++)
        {
            precision.Clear();
            precision[i] = 1;
            PredictorBank.DivideByCovariance(predictor, lags, precision);
            var sum = Complex.Zero;
            for (var j = 0; j < size; j++)
            {
                var term = j == i ? Complex.Zero : precision[j] / power * history.Product(user, i, j);
                hessian[(i * size) + j] = term.Real;
                sum += term;
            }

            hessian[(i * size) + i] = Damping - sum.Real;
            steps[i] = -sum.Imaginary;
        }

        if (SymmetricSystem.TrySolve(hessian, steps))
        {
            for (var age = 0; age < size; age++)
            {
                history.Turn(user, age, Math.Clamp(steps[age], -MaxStepRadians, MaxStepRadians));
            }
        }
    }
}
