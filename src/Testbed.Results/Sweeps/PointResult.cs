namespace Testbed.Results.Sweeps;

/// <summary>How one point ended. It holds nothing of the machine or the clock, so that any machine gives the same row.</summary>
internal sealed record PointResult
{
    private const string Remedy = "Delete it, and run the sweep again to repeat that point.";

    /// <summary>The columns that can be plotted.</summary>
    public static IReadOnlyList<(string Name, Func<PointResult, double?> Of)> Figures { get; } =
    [
        ("gain_share", result => result.GainShare),
        ("rate", result => result.Rate),
        ("uniform_rate", result => result.UniformRate),
        ("capacity", result => result.Capacity),
        ("measured_rate", result => result.MeasuredRate),
        ("frames_used", result => result.FramesUsed),
        ("frames_dropped", result => result.FramesDropped),
    ];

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
        };
        return run.Status != Outcomes.Completed ? failed : failed with
        {
            Status = Outcomes.Completed,
            GainShare = run.GainShare,
            Rate = run.Rate,
            UniformRate = run.UniformRate,
            Capacity = run.Capacity,
            MeasuredRate = run.MeasuredRate,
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
}
