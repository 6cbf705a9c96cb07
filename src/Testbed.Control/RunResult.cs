using System.Text.Json.Nodes;
using Testbed.Results;

namespace Testbed.Control;

/// <summary>How a run ended.</summary>
public enum RunStatus
{
    /// <summary>It ran to its end.</summary>
    Completed,

    /// <summary>It was cancelled, and the results are those so far.</summary>
    Interrupted,

    /// <summary>It could not go on. The result's error says why.</summary>
    Failed,
}

/// <summary>What a run gave.</summary>
/// <param name="Status">How it ended.</param>
/// <param name="Folder">Where its files are.</param>
/// <param name="Summary">The content of summary.json.</param>
public sealed record RunResult(RunStatus Status, string Folder, JsonObject Summary)
{
    /// <summary>Why it failed; null otherwise.</summary>
    public string? Error => (string?)Summary["error"];

    /// <summary>0 at uniform power and 1 at capacity; null where there is nothing to gain or nothing was measured.</summary>
    public double? GainShare => (double?)Summary["gain_share"];

    /// <summary>The summary as a typed record.</summary>
    public RunSummary ToSummary() => StoredJson.FromObject<RunSummary>(Summary);

    internal static string NameOf(RunStatus status) => status switch
    {
        RunStatus.Completed => Outcomes.Completed,
        RunStatus.Interrupted => Outcomes.Interrupted,
        _ => Outcomes.Failed,
    };
}
