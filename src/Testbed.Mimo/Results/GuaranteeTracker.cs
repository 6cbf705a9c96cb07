using Testbed.Mimo.Learning;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Results;

/// <summary>
/// Theorem 1 for a run of mxl: the step-weighted mean rate is at least capacity − ε in expectation, with
/// ε = [Σ_k log M_k + ½·L²·Σ γ²]/Σ γ and L² the γ²-weighted mean of Σ_k ‖V̂_k‖².
/// Where users take different steps γ_k, γ is their harmonic mean and each user's terms carry the factor γ/γ_k.
/// </summary>
internal sealed class GuaranteeTracker(UplinkLayout layout)
{
    private readonly double[] factors = new double[layout.Users];

    // Bounds on the relative entropy from the optimum to each user's covariance, which a rise in its factor must pay for again.
    private readonly double[] distances =
        [.. layout.UserAntennas.Select(size => Math.Log(size / Enumerable.Range(0, layout.Subbands).Min(layout.SubbandWeight)))];

    private double weights;
    private double weightedRates;
    private double regret;
    private bool hasForgotten;

    /// <summary>Whether any feedback was late. The theorem assumes that it is prompt.</summary>
    public bool IsDelayed { get; private set; }

    /// <summary>Σ γ_j R_j / Σ γ_j in bit/s/Hz; null before the first step, and for other learners.</summary>
    public double? WeightedAverageRate => weights > 0 ? weightedRates / weights : null;

    /// <summary>ε in bit/s/Hz. Null once the learner has forgotten scores, which the theorem does not cover.</summary>
    public double? Epsilon => weights > 0 && !hasForgotten ? RateCalculator.BitsPerNat * regret / weights : null;

    /// <summary>Call after each update, with the sum rate of the covariances that the measured frame carried.</summary>
    public void Add(ILearner learner, Measurement measurement, double carriedRate)
    {
        if (learner is not MatrixExponentialLearner { Scores: ScoreMatrices, Steps: var steps, Forgetting: var forgetting })
        {
            return;
        }

        var users = 0;
        var inverses = 0.0;
        for (var user = 0; user < layout.Users; user++)
        {
            if (steps[user] > 0)
            {
                users++;
                inverses += 1 / steps[user];
            }
        }

        var common = users > 0 ? users / inverses : 0;
        for (var user = 0; user < layout.Users; user++)
        {
            if (steps[user] > 0)
            {
                var factor = common / steps[user];
                var move = steps[user] * Norm(measurement, user);
                regret += (Math.Max(0, factor - factors[user]) * distances[user]) + (factor * move * move / 2);
                factors[user] = factor;
                distances[user] += Math.Sqrt(2) * move;
            }
        }

        hasForgotten = forgetting.HasForgotten;
        weights += common;
        weightedRates += common * carriedRate;
        IsDelayed |= measurement.Lead > 1;
    }

    private static double Norm(Measurement measurement, int user) => Math.Sqrt(measurement.Gradients.Dot(user, measurement.Gradients));
}
