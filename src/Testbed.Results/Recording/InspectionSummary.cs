using System.Text.Json.Serialization;
using Testbed.Captures;
using Testbed.Captures.Inspection;

namespace Testbed.Results;

/// <summary>The figures of a capture. Lists of levels and counts have an entry for each channel; a silent channel's level is −∞.</summary>
public sealed record InspectionSummary
{
    /// <summary>The version of these fields.</summary>
    public int Format { get; init; } = 1;

    /// <summary>The capture's first file.</summary>
    public required string Name { get; init; }

    /// <summary>The type of its samples, as SigMF names it.</summary>
    public required string Datatype { get; init; }

    /// <summary>The channels of all its files.</summary>
    public int Channels { get; init; }

    /// <summary>Null where it is not stated.</summary>
    [JsonPropertyName("sample_rate")]
    public double? SampleRateHz { get; init; }

    /// <summary>Its length.</summary>
    public long SamplesPerChannel { get; init; }

    /// <summary>The carrier; null where it is not stated.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>When it began; null where that is not stated.</summary>
    public string? StartTime { get; init; }

    /// <summary>"verified", "skipped" or "absent".</summary>
    public required string Checksum { get; init; }

    /// <summary>The mean power, DC included.</summary>
    public required IReadOnlyList<double> MeanPowerDbfs { get; init; }

    /// <summary>The largest I or Q.</summary>
    public required IReadOnlyList<double> PeakDbfs { get; init; }

    /// <summary>The mean, as its real and imaginary parts.</summary>
    public required IReadOnlyList<double[]> DcOffset { get; init; }

    /// <summary>Samples at full scale.</summary>
    public required IReadOnlyList<long> ClippedSamples { get; init; }

    /// <summary>Instants left out of every figure, because a channel was NaN or infinite.</summary>
    public long InvalidSamples { get; init; }

    /// <summary>The breaks in the stream.</summary>
    public long GapCount { get; init; }

    /// <summary>The samples missing from all of them.</summary>
    public long LostSamples { get; init; }

    /// <summary>The first 100 breaks.</summary>
    public required IReadOnlyList<CaptureGap> Gaps { get; init; }

    /// <summary>E[yy†], DC included.</summary>
    public required StoredMatrix Covariance { get; init; }

    /// <summary>Anderson's unbiased estimate of its inverse; null where it is singular.</summary>
    public StoredMatrix? Precision { get; init; }

    /// <summary>The covariance's, largest first.</summary>
    public required IReadOnlyList<double> Eigenvalues { get; init; }

    /// <summary>What was odd about the capture.</summary>
    public required IReadOnlyList<string> Warnings { get; init; }

    internal static InspectionSummary Of(Capture capture, CaptureFigures figures) => new()
    {
        Name = capture.Name,
        Datatype = capture.First.Type.ToString(),
        Channels = capture.Channels,
        SampleRateHz = capture.First.SampleRateHz,
        SamplesPerChannel = capture.Samples,
        FrequencyHz = capture.First.FrequencyHz,
        StartTime = capture.First.StartTime,
        Checksum = figures.Checksum,
        MeanPowerDbfs = [.. figures.Channels.Select(channel => channel.MeanPowerDbfs)],
        PeakDbfs = [.. figures.Channels.Select(channel => channel.PeakDbfs)],
        DcOffset = [.. figures.Channels.Select(channel => new[] { channel.Dc.Real, channel.Dc.Imaginary })],
        ClippedSamples = [.. figures.Channels.Select(channel => channel.ClippedSamples)],
        InvalidSamples = figures.InvalidSamples,
        GapCount = figures.GapCount,
        LostSamples = figures.LostSamples,
        Gaps = [.. figures.FirstGaps.Select(gap => new CaptureGap(gap.At, gap.Lost))],
        Covariance = StoredMatrix.Of(figures.Covariance),
        Precision = figures.Precision is null ? null : StoredMatrix.Of(figures.Precision),
        Eigenvalues = figures.Eigenvalues,
        Warnings = capture.Warnings.Messages,
    };
}

/// <summary>A break in a capture.</summary>
/// <param name="At">The sample of the file that follows it.</param>
/// <param name="Lost">The samples that are missing.</param>
public sealed record CaptureGap(long At, long Lost);
