using Testbed.Captures.Reading;

namespace Testbed.Captures;

/// <summary>What the user says about a capture. A raw file needs it; for SigMF it overrides the metadata.</summary>
internal sealed record CaptureOptions
{
    public SampleType? Type { get; init; }

    public double? SampleRateHz { get; init; }

    /// <summary>The channels interleaved in each file.</summary>
    public int? Channels { get; init; }
}
