using Testbed.Mimo.Results;

namespace Testbed.Results;

/// <summary>The paper's Theorem 1: in expectation, the step-weighted mean rate is at least capacity − ε. Rates are in bit/s/Hz.</summary>
/// <param name="WeightedAverageRate">The step-weighted mean rate.</param>
/// <param name="GuaranteedRate">Capacity − ε.</param>
/// <param name="Epsilon">
/// ε. Null if the automatic step forgot scores after a change of the channel, which the theorem does not cover.
/// </param>
/// <param name="DelayedFeedback">Whether feedback was late, which the theorem does not cover.</param>
public sealed record Guarantee(double? WeightedAverageRate, double? GuaranteedRate, double? Epsilon, bool DelayedFeedback)
{
    /// <summary>Null when there is nothing to report. Where the channel fades, the capacity is the ergodic one (Theorem 4).</summary>
    internal static Guarantee? Of(GuaranteeTracker tracker, double? capacity) => tracker.WeightedAverageRate is { } rate
        ? new(rate, capacity - tracker.Epsilon, tracker.Epsilon, tracker.IsDelayed)
        : null;
}
