namespace Testbed.Captures.Reading;

/// <summary>Gathers the blocks of samples that lie between a file's headers into the segments of a dataset.</summary>
internal sealed class BlockList(CaptureFile file, SampleType type, int channels, double? sampleRateHz)
{
    private readonly List<Segment> segments = [];
    private readonly SegmentClock clock = new(sampleRateHz);
    private Timestamp? start;
    private string? truncation;
    private long samples;
    private long nextIndex;
    private long end;

    /// <param name="at">Where the block starts in the file. Blocks come in order.</param>
    /// <param name="time">The time of its first sample, where the file gives one.</param>
    public void Add(long at, long bytes, Timestamp? time)
    {
        var (count, rest) = Math.DivRem(bytes, type.Bytes * channels);
        truncation ??= Dataset.PartialSample(rest, type, channels);
        if (count == 0)
        {
            return;
        }

        if (segments.Count == Limits.CaptureSegments)
        {
            throw file.Error($"it has more than the limit of {Limits.CaptureSegments} blocks of samples.");
        }

        start = segments.Count == 0 ? time : start;
        nextIndex += clock.LostBefore(nextIndex, time) ?? 0;
        segments.Add(new(samples, nextIndex, at - end));
        samples += count;
        nextIndex += count;
        end = at + bytes - rest;
    }

    public Dataset ToDataset() => new(file, type, channels, samples, segments.Count > 0 ? segments : [new(0, 0)])
    {
        SampleRateHz = sampleRateHz,
        StartSeconds = start?.Seconds,
        StartTime = start?.ToDate(),
        Truncation = truncation,
    };
}
