namespace Testbed.Results.Sweeps;

/// <summary>How one point ended. It holds nothing of the machine or the clock, so that any machine gives the same row.</summary>
internal sealed record PointResult
{
    private const string Remedy = "Delete it, and run the sweep again to repeat that point.";

    public int Format { get; init; } = SweepManifest.Format;

    /// <summary>Completed or failed. An interrupted point is left to be run again.</summary>
    public required string Status { get; init; }

    public string? Error { get; init; }

    public string? ScoredOn { get; init; }

    public bool? Simulated { get; init; }

    public double? GainShare { get; init; }

    public double? Rate { get; init; }

    public double? UniformRate { get; init; }

    public double? Capacity { get; init; }

    public double? MeasuredRate { get; init; }

    public int? FramesUsed { get; init; }

    public int? FramesDropped { get; init; }

    public double? Goodput { get; init; }

    public double? ThroughputBps { get; init; }

    /// <summary>Empty unless the point completed, and in points stored before there were trials.</summary>
    public IReadOnlyList<TrialSummary> Trials { get => field ?? []; init; }

    /// <summary>One for each trial.</summary>
    public IReadOnlyList<LearningCurve> Convergence { get => field ?? []; init; }

    public IReadOnlyList<string> Warnings { get => field ?? []; init; }

    /// <summary>A failed run's rates are left out, so that they cannot slip into a mean.</summary>
    public static PointResult Of(RunSummary run)
    {
        var failed = new PointResult
        {
            Status = Outcomes.Failed,
            Error = run.Error,
            ScoredOn = run.ScoredOn,
            Simulated = run.Radios.All(radio => radio.Simulated),
            FramesUsed = run.Frames.Used,
            FramesDropped = run.Frames.Dropped,
            Warnings = run.Warnings,
        };
        return run.Status != Outcomes.Completed ? failed : failed with
        {
            Status = Outcomes.Completed,
            GainShare = run.GainShare,
            Rate = run.Rate,
            UniformRate = run.UniformRate,
            Capacity = run.Capacity,
            MeasuredRate = run.MeasuredRate,
            Goodput = run.Goodput,
            ThroughputBps = run.ThroughputBps,
            Trials = run.Trials,
        };
    }

    public static PointResult Read(string path)
    {
        var result = StoredJson.Read<PointResult>(path, SweepManifest.Format, Remedy);
        if (result.Status is not (Outcomes.Completed or Outcomes.Failed))
        {
            throw new InputException($"{path} is corrupt: Its status is not known. {Remedy}");
        }

        return result;
    }

    /// <summary>Results are equal when they are stored alike.</summary>
    public bool Equals(PointResult? other) => other is not null && StoredJson.Format(this) == StoredJson.Format(other);

    public override int GetHashCode() => HashCode.Combine(Status, Rate);
}
