using Testbed.Mimo.Results;

namespace Testbed.Mimo.Simulation;

/// <summary>What a run on matrices gave, in bit/s/Hz. Where the channel varies, scores and user rates are means over time.</summary>
internal sealed record SolveResult
{
    public required SolveOptions Options { get; init; }

    /// <summary>"iterations", "gap", "interrupt" or "error".</summary>
    public required string StoppedOn { get; init; }

    /// <summary>Why a custom learner failed.</summary>
    public string? Error { get; init; }

    public required bool Varies { get; init; }

    /// <summary>One for each iteration: after its update on a static channel, and causal on a varying one.</summary>
    public required IReadOnlyList<Score> Scores { get; init; }

    public required Score Score { get; init; }

    /// <summary>The true capacity is at most this much above the one reported.</summary>
    public required double CapacityTolerance { get; init; }

    public required CovarianceProfile Covariances { get; init; }

    public required IReadOnlyList<double> UserRates { get; init; }

    /// <summary>For the final covariances on the last channel, as is <see cref="DualityGap"/>.</summary>
    public required double NashGap { get; init; }

    public required double DualityGap { get; init; }

    public required GuaranteeTracker Guarantee { get; init; }

    /// <summary>
    /// The final covariances, uniform power and the best fixed covariances, each held over all frames of a varying channel.
    /// </summary>
    public Score? Ergodic { get; init; }
}
