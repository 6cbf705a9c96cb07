namespace Testbed.Results.Sweeps;

/// <summary>A number in sweep.csv, which can be plotted.</summary>
/// <param name="Name">Its column.</param>
/// <param name="OfPoint">Reads it for a point's main learner.</param>
internal sealed record SweepColumn(string Name, Func<PointResult, double?> OfPoint)
{
    /// <summary>The run's own summary fields.</summary>
    public static IReadOnlyList<SweepColumn> OfRun { get; } =
    [
        new("gain_share", result => result.GainShare) { OfTrial = trial => trial.GainShare },
        new("rate", result => result.Rate) { OfTrial = trial => trial.Rate, IsRate = true },
        new("uniform_rate", result => result.UniformRate),
        new("capacity", result => result.Capacity),
        new("measured_rate", result => result.MeasuredRate) { IsRate = true },
        new("frames_used", result => result.FramesUsed),
        new("frames_dropped", result => result.FramesDropped),
    ];

    /// <summary>The means that every trial has.</summary>
    public static IReadOnlyList<SweepColumn> OfTrials { get; } =
    [
        ForTrials("steady_gain_share", trial => trial.GainShare),
        ForTrials("steady_rate", trial => trial.Rate) with { IsRate = true },
        ForTrials("achieved_rate", trial => trial.AchievedRate) with { IsRate = true },
        ForTrials("gain", trial => trial.Gain),
    ];

    public static IReadOnlyList<SweepColumn> OfPayload { get; } =
    [
        new("goodput", result => result.Goodput) { IsRate = true },
        new("throughput_bps", result => result.ThroughputBps),
    ];

    public static IEnumerable<SweepColumn> All => [.. OfRun, .. OfTrials, .. OfPayload];

    /// <summary>
    /// Reads a trial's steady-state mean, which plots show in place of one last draw. Null for a figure of the whole run.
    /// </summary>
    public Func<TrialSummary, double?>? OfTrial { get; init; }

    /// <summary>Whether capacity and uniform power belong on its plot.</summary>
    public bool IsRate { get; init; }

    public static SweepColumn Named(string name) => All.FirstOrDefault(
        column => column.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"--plot: \"{name}\" is not known. Choose from {string.Join(", ", All.Select(column => column.Name))}.");

    private static SweepColumn ForTrials(string name, Func<TrialSummary, double?> figure) =>
        new(name, result => result.Trials is [var main, ..] ? figure(main) : null) { OfTrial = figure };
}
