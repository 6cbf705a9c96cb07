namespace Testbed.Mimo.Learning;

/// <summary>
/// The share of its scores that a learner drops in each update. Only the automatic step rule forgets, and only after a change.
/// </summary>
internal sealed class Forgetting(LearnerOptions options, UplinkLayout layout)
{
    /// <summary>Scores are kept for so many times as long as the best average of the channel, which keeps the covariances sharp.</summary>
    private const double MemoryFactor = 2.5;

    /// <summary>Scores that have piled up over a long still spell are cut back to this spread at once.</summary>
    private const double MaxSpread = 16;

    private readonly ChangeDetector? detector = StepRule.Parse(options.Step, "step").Kind == StepKind.Automatic ? new(layout) : null;

    /// <summary>Whether anything has been forgotten so far.</summary>
    public bool HasForgotten { get; private set; }

    /// <summary>Call it once for each measurement. It returns 0 while the channel is still.</summary>
    public double Next(Measurement measurement, int delay)
    {
        var share = detector is null ? 0 : 1 / (MemoryFactor * detector.Next(measurement, delay));
        HasForgotten |= share > 0;
        return share;
    }

    /// <summary>Drops a share of one user's scores.</summary>
    public static void Apply(IScores scores, int user, double share)
    {
        if (share > 0)
        {
            scores.Forget(user, Math.Min(1 - share, MaxSpread / scores.Spread(user)));
        }
    }
}
