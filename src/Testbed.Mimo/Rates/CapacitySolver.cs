using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Rates;

/// <summary>A rate that is reached, and its certificate: the sum capacity lies between Rate and Rate + Gap, in bit/s/Hz.</summary>
internal readonly record struct Capacity(double Rate, double Gap, int Iterations);

/// <summary>
/// Maximises the sum rate by projected gradient ascent with Barzilai–Borwein steps and a non-monotone line search.
/// Each call starts from the last one's answer, and allocates nothing.
/// </summary>
internal sealed class CapacitySolver(UplinkLayout layout)
{
    public const double DefaultTolerance = 1e-8;
    private const int Memory = 8;
    private const int MaxBacktracks = 30;

    private readonly RateCalculator calculator = new(layout);
    private readonly UserSpectrum spectrum = new(layout);
    private readonly CovarianceProfile trial = new(layout);
    private readonly UserMatrices move = new(layout);
    private readonly double[] curvatures = new double[layout.Users];
    private readonly double[] recent = new double[Memory];
    private UserMatrices gradients = new(layout);
    private UserMatrices trialGradients = new(layout);

    /// <summary>The covariances that reach the last rate returned.</summary>
    public CovarianceProfile Covariances { get; } = new(layout);

    /// <summary>Climbs until the duality gap is within <paramref name="tolerance"/> bit/s/Hz (that share of a rate below 1).</summary>
    public Capacity Solve(ChannelSet channels, double tolerance = DefaultTolerance, int maxIterations = 5000)
    {
        var rate = calculator.SumRate(channels, Covariances, gradients);
        var bound = rate + calculator.DualityGap(gradients, Covariances);
        recent.AsSpan().Fill(rate);
        var step = 1.0;
        var iteration = 0;
        for (; iteration < maxIterations && bound - rate > (tolerance * Math.Min(1, bound)) + 1e-15; iteration++)
        {
            MeasureCurvatures();
            Project(step);
            if (Search(channels) is not { } reached)
            {
                break;
            }

            step = NextStep(step);
            Covariances.CopyFrom(trial);
            (gradients, trialGradients) = (trialGradients, gradients);
            rate = reached;
            recent[iteration % Memory] = reached;
            bound = Math.Min(bound, rate + calculator.DualityGap(gradients, Covariances));
        }

        return new(rate, Math.Max(0, bound - rate), iteration);
    }

    /// <summary>The rate bends as V² along a user's own covariance, which puts strong and weak users on one scale.</summary>
    private void MeasureCurvatures()
    {
        for (var user = 0; user < layout.Users; user++)
        {
            var level = gradients.Dot(user, Covariances.Matrices);
            curvatures[user] = Math.Max(level * level, gradients.Dot(user, gradients) / (layout.Subbands * layout.Antennas(user)));
        }
    }

    /// <summary>Sets trial to the feasible profile nearest to Q + step·V/curvature, and move to trial − Q.</summary>
    private void Project(double step)
    {
        for (var user = 0; user < layout.Users; user++)
        {
            var gain = curvatures[user] > 1e-200 ? step / curvatures[user] : 0;
            for (var b = 0; b < layout.Subbands; b++)
            {
                MatrixView target = move[user, b];
                target.Set(Covariances[user, b], 1 / layout.SubbandWeight(b));
                target.Add(gradients[user, b], gain);
            }

            spectrum.Decompose(move, user);
            spectrum.Pour();
            spectrum.Allocate(trial, user);
            move.CopyFrom(trial.Matrices, user);
            move.Combine(user, 1, Covariances.Matrices, -1);
        }
    }

    /// <summary>Shortens the move until the rate is no worse than the worst of the last few.</summary>
    private double? Search(ChannelSet channels)
    {
        var floor = double.PositiveInfinity;
        foreach (var rate in recent)
        {
            floor = Math.Min(floor, rate);
        }

        for (var attempt = 0; attempt < MaxBacktracks; attempt++)
        {
            var rate = calculator.SumRate(channels, trial, trialGradients);
            if (rate >= floor - (1e-14 * (1 + floor)))
            {
                return rate;
            }

            for (var user = 0; user < layout.Users; user++)
            {
                trial.Matrices.Combine(user, 1, move, -0.6);
                move.Combine(user, 0, move, 0.4);
            }
        }

        return null;
    }

    /// <summary>The inverse of the curvature seen along the last move. It uses up the old gradients.</summary>
    private double NextStep(double step)
    {
        double length = 0, bend = 0;
        for (var user = 0; user < layout.Users; user++)
        {
            gradients.Combine(user, 1, trialGradients, -1);
            bend += gradients.Dot(user, move);
            for (var b = 0; b < layout.Subbands; b++)
            {
                length += curvatures[user] * move[user, b].View.SquaredNorm() / layout.SubbandWeight(b);
            }
        }

        return Math.Clamp(bend > 0 ? length / bend : 2 * step, 1e-4, 1e4);
    }
}
