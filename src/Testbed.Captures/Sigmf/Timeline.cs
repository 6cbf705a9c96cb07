using System.Text.Json;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Sigmf;

/// <summary>One pass over a recording's segments and annotations, which are then laid over its data file.</summary>
internal sealed class Timeline
{
    private static readonly string[] GlobalKeys = ["core:sample_rate", "core:datatype", "core:num_channels"];

    private readonly SigmfMetadata metadata;
    private readonly CaptureFile file;
    private readonly Warnings warnings;
    private readonly SegmentClock clock;
    private List<Segment> segments = [];
    private bool statesIndices;
    private bool statesStartIndex;
    private bool warnedOfTimes;
    private Timestamp? firstTime;
    private bool areSegmentsSorted = true;
    private double? frequencyHz;
    private string? startTime;
    private long lastAnnotationStart;
    private long annotatedEnd;

    public Timeline(SigmfMetadata metadata, KeyCheck keys, double? sampleRateHz, Warnings warnings)
    {
        this.metadata = metadata;
        this.warnings = warnings;
        file = metadata.File;
        clock = new(sampleRateHz);
        keys.Check(metadata.Global);
        foreach (var (section, item) in metadata.ReadItems())
        {
            keys.Check(item);
            if (section == "captures")
            {
                AddSegment(item);
            }
            else
            {
                NoteAnnotation(item);
            }
        }
    }

    /// <summary>
    /// Segment k starts at byte (headers of 0 to k) + its start × the size of an instant. Those past the data are left out.
    /// </summary>
    public Dataset Lay(CaptureFile data, SampleType type, int channels)
    {
        var offset = Arrange();
        var instantBytes = type.Bytes * channels;
        var bytes = data.Length - (metadata.Global.Count("core:trailing_bytes") ?? 0);
        if (bytes < 0)
        {
            throw file.Error($"core:trailing_bytes is more than the {data.Length} bytes of {data.Name}, which may be truncated.");
        }

        var kept = 0;
        for (; kept < segments.Count && segments[kept].SampleStart < (bytes - segments[kept].HeaderBytes) / instantBytes; kept++)
        {
            bytes -= segments[kept].HeaderBytes;
        }

        if (kept < segments.Count && segments[kept].SampleStart <= bytes / instantBytes)
        {
            // What is left of this segment is header, not samples.
            bytes = segments[kept].SampleStart * instantBytes;
        }

        if (kept < segments.Count && !metadata.IsUnfinished)
        {
            warnings.Add(
                file,
                $"a capture segment starts at sample {segments[kept].SampleStart}, past the end of the data, and is ignored. "
                + "The data may be truncated.");
        }

        segments.RemoveRange(kept, segments.Count - kept);
        var startsWithSegment = segments is [{ SampleStart: 0 }, ..];
        if (!startsWithSegment)
        {
            segments.Insert(0, new(0, segments.Count == 0 ? 0 : segments[0].GlobalIndex - segments[0].SampleStart));
        }

        var (samples, rest) = Math.DivRem(bytes, instantBytes);
        var shortfall = annotatedEnd - offset > samples
            ? $"its annotations reach sample {annotatedEnd - offset}, and it has {samples}"
            : null;
        return new(data, type, channels, samples, segments)
        {
            FrequencyHz = ReadFrequency(),
            StartTime = startTime,
            StartSeconds = startsWithSegment && areSegmentsSorted ? firstTime?.Seconds : null,
            StatesStartIndex = statesStartIndex,
            Truncation = Dataset.PartialSample(rest, type, channels) ?? shortfall,
        };
    }

    /// <summary>Sorts the segments and makes their starts positions in the file. Returns what was subtracted for that.</summary>
    private long Arrange()
    {
        if (segments.Count == 0 && !metadata.IsUnfinished)
        {
            warnings.Add(file, "captures is empty, so the data is read as one segment.");
        }

        if (!areSegmentsSorted)
        {
            warnings.Add(file, "its capture segments are not sorted by core:sample_start, and are read in sorted order.");
            segments = [.. segments.OrderBy(segment => segment.SampleStart)];
        }

        if (metadata.Global.Count("core:offset") is not (> 0 and var offset))
        {
            return 0;
        }

        // The specification allows both readings. Only a start below the offset rules the absolute one out.
        var isAbsolute = segments.Count == 0 || segments[0].SampleStart >= offset;
        warnings.Add(
            file,
            $"core:offset is {offset}; its sample indices are read as "
            + $"{(isAbsolute ? "absolute, so the file starts at that index" : "positions in the file, since some lie below it")}.");
        if (isAbsolute)
        {
            segments = segments.ConvertAll(segment => segment with { SampleStart = segment.SampleStart - offset });
        }

        return isAbsolute ? offset : 0;
    }

    private void AddSegment(Fields item)
    {
        var start = item.Count("core:sample_start") ?? throw file.Error("a capture segment has no core:sample_start.");
        if (segments.Count == Limits.CaptureSegments)
        {
            throw file.Error($"it has more than the limit of {Limits.CaptureSegments} capture segments.");
        }

        if (Optional(item, "core:frequency", JsonValueKind.Number, "a number") is not null && item.Number("core:frequency") is var tuned
            && (frequencyHz ??= tuned) != tuned)
        {
            warnings.Add(file, "its segments have different frequencies. The figures cover them all, and the first frequency is shown.");
        }

        foreach (var key in GlobalKeys.Where(key => item.Find(key) is { } own && !IsSame(own, metadata.Global.Find(key))))
        {
            warnings.Add(
                file, $"a capture segment has a {key} of its own, which is ignored: that of the global object holds for all samples.");
        }

        var date = Optional(item, "core:datetime", JsonValueKind.String, "a date and time in text")?.GetString();
        var time = date is null ? null : Timestamp.Parse(date);
        var statedIndex = item.Count("core:global_index");
        if (date is not null && time is null)
        {
            warnings.Add(file, "a core:datetime is not a time such as 2024-01-01T12:00:00Z, so it cannot show gaps or align channels.");
        }

        if (segments.Count == 0)
        {
            startTime = date;
            firstTime = time;
            statesStartIndex = statedIndex is not null;
        }

        statesIndices |= statedIndex is not null;
        areSegmentsSorted &= segments.Count == 0 || start >= segments[^1].SampleStart;
        segments.Add(new(start, GlobalIndex(start, statedIndex, time), item.Count("core:header_bytes") ?? 0));
    }

    /// <summary>The stated index or, where there is none, the one that the timestamps give.</summary>
    private long GlobalIndex(long start, long? stated, Timestamp? time)
    {
        if (!areSegmentsSorted)
        {
            return stated ?? start;
        }

        var unbroken = segments.Count == 0 ? stated ?? start : segments[^1].GlobalIndex + start - segments[^1].SampleStart;
        var lost = clock.LostBefore(unbroken, time, stated - unbroken);
        if (stated is not { } index)
        {
            return lost is null && statesIndices ? start : unbroken + (lost ?? 0);
        }

        if (lost is not null && lost != index - unbroken && !warnedOfTimes)
        {
            warnedOfTimes = true;
            warnings.Add(
                file,
                $"before sample {start}, core:datetime shows {lost} lost samples and core:global_index {index - unbroken}. "
                + "The index is taken.");
        }

        return index;
    }

    /// <summary>Some programs put the frequency in the global object.</summary>
    private double? ReadFrequency()
    {
        var global = Optional(metadata.Global, "core:frequency", JsonValueKind.Number, "a number") is null
            ? null
            : metadata.Global.Number("core:frequency");
        if (global is not null && frequencyHz is not null && global != frequencyHz)
        {
            warnings.Add(
                file, $"its global object gives a core:frequency of {global} Hz, but its first segment {frequencyHz} Hz, which is taken.");
        }

        return frequencyHz ?? global;
    }

    private static bool IsSame(JsonElement value, JsonElement? other) => other is { } known && JsonElement.DeepEquals(value, known);

    private JsonElement? Optional(Fields item, string key, JsonValueKind kind, string wanted)
    {
        var value = item.Find(key);
        if (value is null || value.Value.ValueKind == kind)
        {
            return value;
        }

        warnings.Add(file, $"{key} is not {wanted}, and is ignored.");
        return null;
    }

    // Annotations do not change the samples, so a bad one is no reason to refuse them.
    private void NoteAnnotation(Fields item)
    {
        try
        {
            var start = item.Count("core:sample_start") ?? lastAnnotationStart;
            if (start < lastAnnotationStart)
            {
                warnings.Add(file, "its annotations are not sorted by core:sample_start.");
            }

            lastAnnotationStart = start;
            annotatedEnd = Math.Max(annotatedEnd, start + (item.Count("core:sample_count") ?? 0));
        }
        catch (InputException)
        {
            warnings.Add(file, "an annotation's core:sample_start or core:sample_count is not a whole number from 0 up.");
        }
    }
}
