using System.Text.Json.Serialization;
using Testbed.Mimo.Results;
using Testbed.Mimo.Simulation;

namespace Testbed.Results;

/// <summary>The results of a learner on matrices. Rates are in bit/s/Hz, and are means over time where the channel varies.</summary>
public sealed record SolveSummary
{
    /// <summary>The version of these fields.</summary>
    public int Format { get; init; } = RunFolder.Format;

    /// <summary>One of <see cref="Outcomes"/>.</summary>
    public string? Status { get; init; }

    /// <summary>Why a learner of your own failed; null otherwise.</summary>
    public string? Error { get; init; }

    /// <summary>Always "truth".</summary>
    public string ScoredOn { get; init; } = "truth";

    /// <summary>The sum rate of the final covariances.</summary>
    public double Rate { get; init; }

    /// <summary>The same for uniform power.</summary>
    public double UniformRate { get; init; }

    /// <summary>The same for the best covariances.</summary>
    public double Capacity { get; init; }

    /// <summary>0 at uniform power and 1 at capacity; null where there is nothing to gain.</summary>
    public double? GainShare { get; init; }

    /// <summary>The rate over that of uniform power.</summary>
    public double? NormalizedThroughput { get; init; }

    /// <summary>The most that one user could gain alone, on the last channel.</summary>
    public double NashGap { get; init; }

    /// <summary>The certified bound on capacity less rate, on the last channel.</summary>
    public double DualityGap { get; init; }

    /// <summary>Each user's results.</summary>
    public IReadOnlyList<UserSummary> Users { get => field ?? []; init; }

    /// <summary>The true capacity is at most this much above the one reported.</summary>
    public double CapacityTolerance { get; init; }

    /// <summary>The learner.</summary>
    public string? Algorithm { get; init; }

    /// <summary>Its step rule.</summary>
    public string? Step { get; init; }

    /// <summary>The seed.</summary>
    public long Seed { get; init; }

    /// <summary>The updates that were run.</summary>
    public int Iterations { get; init; }

    /// <summary>"iterations", "gap", "interrupt" or "error".</summary>
    public string? StoppedOn { get; init; }

    /// <summary>The paper's Theorem 1, for mxl.</summary>
    public Guarantee? Guarantee { get; init; }

    /// <summary>
    /// One for each iteration: after its update on a static channel, and with the covariances chosen before it on a
    /// varying one.
    /// </summary>
    public IReadOnlyList<double> Rates { get => field ?? []; init; }

    /// <summary>Uniform power's rate in each iteration, where the channel varies.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? UniformRates { get; init; }

    /// <summary>The capacity in each iteration, where the channel varies.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? Capacities { get; init; }

    /// <summary>The rate of the final covariances held over all frames, where the channel varies.</summary>
    public double? ErgodicRate { get; init; }

    /// <summary>The same for the best fixed covariances.</summary>
    public double? ErgodicCapacity { get; init; }

    /// <summary>What was assumed, had no effect, or may be wrong.</summary>
    public IReadOnlyList<string> Warnings { get => field ?? []; init; }

    /// <summary>The folder or file that the results were written to.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Output { get; init; }

    /// <summary>How far the rate is below that of uniform power; null unless that is enough to matter.</summary>
    internal double? Loss => UniformRate - Rate > Score.MinWorthwhileGain * Capacity ? UniformRate - Rate : null;

    internal bool HasWorthwhileGain => new Score(Rate, UniformRate, Capacity).WorthwhileGainShare is not null;

    internal static SolveSummary Of(SolveResult result)
    {
        double[] Each(Func<Score, double> figure) => [.. result.Scores.Select(figure)];
        return new()
        {
            Status = result.StoppedOn switch { "interrupt" => Outcomes.Interrupted, "error" => Outcomes.Failed, _ => Outcomes.Completed },
            Error = result.Error,
            Rate = result.Score.Rate,
            UniformRate = result.Score.UniformRate,
            Capacity = result.Score.Capacity,
            GainShare = result.Score.GainShare,
            NormalizedThroughput = result.Score.NormalizedThroughput,
            NashGap = result.NashGap,
            DualityGap = result.DualityGap,
            Users = [.. result.UserRates.Select((rate, user) => UserSummary.Of(result.Covariances, user, rate))],
            CapacityTolerance = result.CapacityTolerance,
            Algorithm = result.Options.Learner.Algorithm,
            Step = result.Options.Learner.Step,
            Seed = result.Options.Learner.Seed,
            Iterations = result.Scores.Count,
            StoppedOn = result.StoppedOn,
            Guarantee = Guarantee.Of(result.Guarantee, result.Varies ? result.Ergodic?.Capacity : result.Score.Capacity),
            Rates = Each(score => score.Rate),
            UniformRates = result.Varies ? Each(score => score.UniformRate) : null,
            Capacities = result.Varies ? Each(score => score.Capacity) : null,
            ErgodicRate = result.Ergodic?.Rate,
            ErgodicCapacity = result.Ergodic?.Capacity,
        };
    }
}
