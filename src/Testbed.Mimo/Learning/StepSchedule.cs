using System.Numerics.Tensors;

namespace Testbed.Mimo.Learning;

/// <summary>The steps γ_n of a group of users who update together, under one <see cref="StepRule"/>.</summary>
internal sealed class StepSchedule(StepRule rule, long horizon, UplinkLayout layout, int firstUser, int users)
{
    /// <summary>The running level of a gradient follows about its last hundred values.</summary>
    private const double MinLevelGain = 0.01;

    private readonly OvershootDetector detector = new(layout, firstUser, users);
    private readonly AutomaticStep automatic = new();
    private readonly double[] sizes = new double[users];
    private readonly double[] levels = new double[users];
    private readonly long[] counts = new long[users];
    private readonly double[] steps = new double[users];
    private double common = rule.Size;
    private double meanSquare;
    private long updates;
    private long lastCut;

    public StepSchedule(LearnerOptions options, UplinkLayout layout)
        : this(StepRule.Parse(options.Step, "step"), options.Horizon, layout, 0, layout.Users)
    {
    }

    /// <summary>The user's step in the current update. It is 0 for a user who is absent, or whose gradient is zero or not finite.</summary>
    public double this[int user] => steps[user - firstUser];

    /// <summary>Drops a share of what the automatic rule remembers, as the scores drop theirs.</summary>
    public void Forget(double share)
    {
        automatic.Forget(share);
        for (var i = 0; i < users && share > 0; i++)
        {
            counts[i] = Math.Min(counts[i], (long)(2 / share));
        }
    }

    /// <summary>Chooses the steps for one update.</summary>
    /// <param name="gradients">The measured gradients.</param>
    /// <param name="carried">The covariances at which they were measured.</param>
    /// <param name="present">Who was heard.</param>
    /// <param name="delay">Updates from a move to the first gradient that shows it; at least 1.</param>
    public void Begin(UserMatrices gradients, CovarianceProfile carried, bool[] present, int delay)
    {
        updates++;
        var square = 0.0;
        for (var i = 0; i < users; i++)
        {
            square += Observe(i, gradients, carried, present[firstUser + i]);
        }

        var ratio = rule.Kind is StepKind.Automatic or StepKind.Cut ? detector.Judge(gradients, carried, delay) : null;
        var step = rule.Kind switch
        {
            StepKind.Automatic => automatic.Next(ratio, delay),
            StepKind.Power => rule.Size / Math.Pow(updates, rule.Shape),
            StepKind.Horizon => FixedHorizon(square),
            StepKind.Cut => Cut(ratio, delay),
            _ => rule.Size,
        };

        // A gradient can leap, as when a starved mode or a blocked user returns, and must not meet a step sized for the old one.
        // The guard fades with the step, so it leaves no bias in the long run.
        var guard = Math.Min(0.5, step * delay / 4);
        for (var i = 0; i < users; i++)
        {
            var own = rule.Kind == StepKind.Automatic ? step / Math.Max(levels[i], guard * sizes[i]) : step;
            steps[i] = sizes[i] == 0 ? 0 : own;
        }
    }

    /// <summary>Ends the update with Σ tr(V ΔQ) of the moves that it made.</summary>
    public void End(double slope) => detector.Promise(slope);

    /// <summary>
    /// Notes the size of a user's gradient, tr(QV) or its root-mean-square eigenvalue where that is larger, and its running level.
    /// Returns ‖V‖².
    /// </summary>
    private double Observe(int i, UserMatrices gradients, CovarianceProfile carried, bool present)
    {
        var square = gradients.Dot(firstUser + i, gradients);
        if (!present || square is not (> 1e-200 and < 1e200))
        {
            sizes[i] = 0;
            return 0;
        }

        sizes[i] = Math.Max(
            gradients.Dot(firstUser + i, carried.Matrices), Math.Sqrt(square / (layout.Subbands * layout.Antennas(firstUser + i))));
        counts[i]++;
        levels[i] += Math.Max(2.0 / (counts[i] + 1), MinLevelGain) * (sizes[i] - levels[i]);
        return square;
    }

    /// <summary>γ = √(2·Σ log M_k / n)/L, with L² from the first gradients that are not zero.</summary>
    private double FixedHorizon(double square)
    {
        if (meanSquare == 0 && square > 0)
        {
            meanSquare = square;
            var entropy = 0.0;
            for (var user = firstUser; user < firstUser + users; user++)
            {
                entropy += Math.Log(layout.Antennas(user) * layout.Subbands);
            }

            common = Math.Sqrt(2 * entropy / horizon / meanSquare);
        }

        return common;
    }

    /// <summary>Cuts at each overshoot. Noise alone would cut for ever, so the step stays above 1/(n·level), and Σγ diverges.</summary>
    private double Cut(double? ratio, int delay)
    {
        if (ratio < 0 && updates - lastCut >= delay)
        {
            var largest = TensorPrimitives.Max<double>(levels);
            common = Math.Max(common * rule.Shape, Math.Min(common, 1 / (updates * largest)));
            lastCut = updates;
        }

        return common;
    }
}
