using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Text;

namespace Testbed.Control.Sweeps;

/// <summary>How one point ended. It holds nothing of the machine or the clock, so that any machine gives the same row.</summary>
internal sealed record PointResult
{
    public const string Completed = "completed";
    public const string Failed = "failed";
    private static readonly JsonSerializerOptions Stored = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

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
    public static PointResult Of(RunResult run)
    {
        var (summary, completed) = (run.Summary, run.Status == RunStatus.Completed);
        double? Score(string key) => completed ? (double?)summary[key] : null;
        return new()
        {
            Status = completed ? Completed : Failed,
            Error = run.Error,
            ScoredOn = (string?)summary["scored_on"],
            Simulated = summary["radios"]!.AsArray().All(radio => (bool)radio!["simulated"]!),
            GainShare = Score("gain_share"),
            Rate = Score("rate"),
            UniformRate = Score("uniform_rate"),
            Capacity = Score("capacity"),
            MeasuredRate = Score("measured_rate"),
            FramesUsed = (int?)summary["frames"]!["used"],
            FramesDropped = (int?)summary["frames"]!["dropped"],
        };
    }

    public static PointResult Read(string path)
    {
        try
        {
            return Json.ReadVersioned(path, SweepManifest.Format, 1 << 20).Deserialize<PointResult>(Stored) is { Status: Completed or Failed } result
                ? result
                : throw new JsonException("Its status is not known.");
        }
        catch (JsonException error)
        {
            throw new InputException($"{path} is corrupt: {error.Message} Delete it, and run the sweep again to repeat that point.", error);
        }
    }

    public JsonNode ToJson() => JsonSerializer.SerializeToNode(this, Stored)!;
}
