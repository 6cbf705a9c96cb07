using System.Text.Json.Serialization;

namespace Testbed.Results;

/// <summary>How a recording without transmission went.</summary>
public sealed record CaptureSummary : RecordingSummary
{
    /// <summary>The version of these fields.</summary>
    public int Format { get; init; } = RunFolder.Format;

    /// <summary>One of <see cref="Outcomes"/>.</summary>
    public string? Status { get; init; }

    /// <summary>Why it failed; null otherwise.</summary>
    public string? Error { get; init; }

    /// <summary>The channels recorded.</summary>
    public int Channels { get; init; }

    /// <summary>The rate that the radios ran at.</summary>
    [JsonPropertyName("sample_rate")]
    public double SampleRateHz { get; init; }

    /// <summary>Each radio, with its settings as read back.</summary>
    public IReadOnlyList<StoredRadio> Radios { get => field ?? []; init; }
}
