using Testbed.Captures.Sigmf;

namespace Testbed.Captures.Reading;

/// <summary>
/// A run of consecutive samples: where it starts in the file and in the original stream, and the bytes to skip just before it.
/// </summary>
internal readonly record struct Segment(long SampleStart, long GlobalIndex, long HeaderBytes = 0);

/// <summary>One file of samples, with its channels interleaved. The first of the <paramref name="Segments"/> starts at sample 0.</summary>
internal sealed record Dataset(CaptureFile File, SampleType Type, int Channels, long Samples, IReadOnlyList<Segment> Segments)
{
    public double? SampleRateHz { get; init; }

    public double? FrequencyHz { get; init; }

    /// <summary>When the first segment began, as the file writes it.</summary>
    public string? StartTime { get; init; }

    /// <summary>The time of the first sample in seconds, on whatever clock the file uses.</summary>
    public decimal? StartSeconds { get; init; }

    /// <summary>Whether the file itself gives the first segment's <see cref="Segment.GlobalIndex"/>.</summary>
    public bool StatesStartIndex { get; init; }

    /// <summary>What decoded samples are multiplied by, where the format says that they do not fill their type.</summary>
    public float Gain { get; init; } = 1;

    /// <summary>True for a raw file that is read as interleaved channels only because that is the default.</summary>
    public bool IsInterleavedByDefault { get; init; }

    /// <summary>The stated hash of the whole file.</summary>
    public string? Sha512 { get; init; }

    /// <summary>Why the file seems to have lost its end, or null.</summary>
    public string? Truncation { get; init; }

    /// <summary>Null for all formats but SigMF.</summary>
    public SigmfMetadata? Metadata { get; init; }

    /// <summary>The bytes of one instant on all channels.</summary>
    public int InstantBytes => Type.Bytes * Channels;

    /// <summary>A dataset whose samples fill <paramref name="bytes"/> after a header.</summary>
    public static Dataset Unbroken(CaptureFile file, SampleType type, int channels, long headerBytes, long bytes)
    {
        var (samples, rest) = Math.DivRem(bytes, type.Bytes * channels);
        return new(file, type, channels, samples, [new(0, 0, headerBytes)]) { Truncation = PartialSample(rest, type, channels) };
    }

    /// <summary>
    /// A dataset for each of the channels that fill <paramref name="bytes"/> after a header, one whole channel after another.
    /// </summary>
    public static List<Dataset> Sequential(CaptureFile file, SampleType type, int channels, long headerBytes, long bytes)
    {
        if (bytes % (type.Bytes * channels) != 0)
        {
            throw file.Error(
                $"its {bytes} bytes are not {channels} equal channels of {type}, so where each starts is unknown. It may be truncated.");
        }

        var each = bytes / channels;
        return [.. Enumerable.Range(0, channels).Select(channel => Unbroken(file, type, 1, headerBytes + (channel * each), each))];
    }

    public static string? PartialSample(long restBytes, SampleType type, int channels) =>
        restBytes == 0 ? null : $"it ends {restBytes} bytes into a sample of {type.Bytes * channels} bytes ({channels} × {type})";

    /// <summary>The samples lost just before a segment; negative where the stream steps back.</summary>
    public long LostBefore(int segment) => segment == 0
        ? 0
        : Segments[segment].GlobalIndex - Segments[segment - 1].GlobalIndex
            - (Segments[segment].SampleStart - Segments[segment - 1].SampleStart);

    public long EndOf(int segment) => segment + 1 < Segments.Count ? Segments[segment + 1].SampleStart : Samples;

    /// <summary>The samples that the file holds from the first so many instants of the stream, which may include gaps.</summary>
    public long SamplesWithin(long instants) => Segments
        .Select((segment, i) => Math.Clamp(instants - (segment.GlobalIndex - Segments[0].GlobalIndex), 0, EndOf(i) - segment.SampleStart))
        .Sum();

    /// <summary>The same dataset, starting so many samples later.</summary>
    public Dataset WithoutFirst(long count)
    {
        var dropped = Segments.TakeWhile(segment => segment.SampleStart <= count).ToList();
        var skippedBytes = dropped.Sum(segment => segment.HeaderBytes) + (count * InstantBytes);
        var first = new Segment(0, dropped[^1].GlobalIndex + count - dropped[^1].SampleStart, skippedBytes);
        var rest = Segments.Skip(dropped.Count).Select(segment => segment with { SampleStart = segment.SampleStart - count });
        return this with { Samples = Samples - count, Segments = [first, .. rest] };
    }
}
