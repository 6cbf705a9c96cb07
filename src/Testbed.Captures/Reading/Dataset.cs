using Testbed.Captures.Sigmf;

namespace Testbed.Captures.Reading;

/// <summary>A run of consecutive samples: where it starts in the file and in the original stream, and the bytes to skip just before it.</summary>
internal readonly record struct Segment(long SampleStart, long GlobalIndex, long HeaderBytes = 0);

/// <summary>One file of samples, with its channels interleaved. The first of the <paramref name="Segments"/> starts at sample 0.</summary>
internal sealed record Dataset(CaptureFile File, SampleType Type, int Channels, long Samples, IReadOnlyList<Segment> Segments)
{
    public double? SampleRateHz { get; init; }

    public double? FrequencyHz { get; init; }

    /// <summary>When the first segment began, as the file writes it.</summary>
    public string? StartTime { get; init; }

    /// <summary>The stated hash of the whole file.</summary>
    public string? Sha512 { get; init; }

    /// <summary>Why the file seems to have lost its end, or null.</summary>
    public string? Truncation { get; init; }

    /// <summary>Null for raw and WAV files.</summary>
    public SigmfMetadata? Metadata { get; init; }

    /// <summary>The bytes of one instant on all channels.</summary>
    public int InstantBytes => Type.Bytes * Channels;

    /// <summary>A dataset whose samples fill <paramref name="bytes"/> after a header.</summary>
    public static Dataset Unbroken(CaptureFile file, SampleType type, int channels, long headerBytes, long bytes)
    {
        var (samples, rest) = Math.DivRem(bytes, type.Bytes * channels);
        return new(file, type, channels, samples, [new(0, 0, headerBytes)]) { Truncation = PartialSample(rest, type, channels) };
    }

    public static string? PartialSample(long restBytes, SampleType type, int channels) =>
        restBytes == 0 ? null : $"it ends {restBytes} bytes into a sample of {type.Bytes * channels} bytes ({channels} × {type})";

    /// <summary>The samples lost just before a segment; negative where the stream steps back.</summary>
    public long LostBefore(int segment) => segment == 0
        ? 0
        : Segments[segment].GlobalIndex - Segments[segment - 1].GlobalIndex - (Segments[segment].SampleStart - Segments[segment - 1].SampleStart);

    public long EndOf(int segment) => segment + 1 < Segments.Count ? Segments[segment + 1].SampleStart : Samples;
}
