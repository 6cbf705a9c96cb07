using System.Text.Json.Serialization;

namespace Testbed.Results;

/// <summary>What is known of a run before its first sample. Both run.json and summary.json hold it.</summary>
public abstract record RunDescription
{
    /// <summary>The version of the run folder's layout.</summary>
    [JsonPropertyOrder(-1)]
    public int Format { get; init; } = RunFolder.Format;

    /// <summary>The release of Testbed that made the run.</summary>
    public string? Version { get; init; }

    /// <summary>The experiment's name.</summary>
    public string? Name { get; init; }

    /// <summary>The experiment's seed.</summary>
    public long? Seed { get; init; }

    /// <summary>The main learner.</summary>
    public string? Algorithm { get; init; }

    /// <summary>The learners that ran beside it.</summary>
    public IReadOnlyList<string> Compare { get => field ?? []; init; }

    /// <summary>When the run began, in ISO 8601.</summary>
    public string? Started { get; init; }

    /// <summary>"truth" where the scores are on a simulator's true channel, and "estimate" where on the channel as measured.</summary>
    public string? ScoredOn { get; init; }

    /// <summary>The frame.</summary>
    public StoredPlan? Plan { get; init; }

    /// <summary>Each radio, with its settings as read back.</summary>
    public IReadOnlyList<StoredRadio> Radios { get => field ?? []; init; }

    /// <summary>The files that the run read.</summary>
    public IReadOnlyList<InputFile> Inputs { get => field ?? []; init; }

    /// <summary>Null for a run that is no replay.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ReplayOrigin? Replay { get; init; }
}
