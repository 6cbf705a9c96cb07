namespace Testbed.Results;

/// <summary>How a recording went.</summary>
public record RecordingSummary
{
    /// <summary>Its SigMF metadata file.</summary>
    public string? File { get; init; }

    /// <summary>Samples written for each channel.</summary>
    public long SamplesPerChannel { get; init; }

    /// <summary>Samples that a slow disk cost.</summary>
    public long SamplesDropped { get; init; }

    /// <summary>Breaks in the samples.</summary>
    public long Gaps { get; init; }

    /// <summary>Why it ended early; null otherwise.</summary>
    public string? Failure { get; init; }
}
