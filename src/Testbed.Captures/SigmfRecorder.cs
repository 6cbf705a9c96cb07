using System.Runtime.InteropServices;
using System.Text.Json;
using Testbed.Captures.Recording;
using Testbed.Captures.Sigmf;

namespace Testbed.Captures;

/// <summary>
/// Records multi-channel samples and annotations as SigMF, on a thread of its own. Writing neither blocks, allocates nor fails:
/// a slow disk gives a counted gap, and a full one ends the recording with a <see cref="Failure"/>. Disposing finishes the files.
/// One thread may write samples while another annotates.
/// </summary>
internal sealed class SigmfRecorder : IDisposable
{
    private const long SpareBytes = 16 << 20;

    private readonly RecordingOptions options;
    private readonly RecordQueue queue;
    private readonly MetadataWriter metadata;
    private readonly RecordingFiles files;
    private readonly Thread writer;
    private DateTime? startUtc;
    private long lastAnnotated;
    private long droppedSamples;
    private long droppedAnnotations;
    private string? failure;
    private bool isDisposed;

    /// <summary>Starts <paramref name="basePath"/>.sigmf-meta and .sigmf-data. It never overwrites.</summary>
    /// <exception cref="InputException">The files exist or cannot be made, or the disk lacks the room.</exception>
    public SigmfRecorder(string basePath, RecordingOptions options)
    {
        this.options = options;
        basePath = Path.GetExtension(basePath) is Extension.Meta or Extension.Data ? Path.ChangeExtension(basePath, null) : basePath;
        MetadataPath = basePath + Extension.Meta;
        queue = new(
            options.QueueBytes ?? (int)Math.Clamp(options.SampleRateHz * options.Channels * Marshal.SizeOf<Iq>(), 32 << 20, 512 << 20));
        metadata = new(basePath, options);
        try
        {
            if (Array.Find([MetadataPath, basePath + Extension.Data, basePath + Extension.Journal], Path.Exists) is { } existing)
            {
                throw new InputException($"{existing} exists already. Choose another name, or remove it.");
            }

            RequireRoom(Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(basePath))!).FullName, options);
            files = new(basePath, options);
            metadata.WriteUnfinished(options.FrequencyHz);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            files?.Dispose();
            throw new InputException($"{MetadataPath} cannot be written: {error.Message}", error);
        }

        writer = new(Drain) { Name = "recorder", IsBackground = true };
        writer.Start();
    }

    public string MetadataPath { get; }

    /// <summary>The samples per channel on disk. Final once disposed.</summary>
    public long SamplesWritten => files.Samples;

    /// <summary>The samples per channel that were given and not recorded, because the disk was slow or had failed.</summary>
    public long SamplesDropped => Interlocked.Read(ref droppedSamples);

    public long AnnotationsDropped => Interlocked.Read(ref droppedAnnotations);

    /// <summary>The breaks in the recording, whether the radio or the disk caused them. Final once disposed.</summary>
    public int Gaps => Math.Max(0, files.Segments.Count - 1);

    /// <summary>Why the recording stopped early or could not be finished, or null. What was written until then can be read.</summary>
    public string? Failure => Volatile.Read(ref failure);

    /// <summary>Refuses a recording that will not fit in the folder, which must exist.</summary>
    public static void RequireRoom(string folder, RecordingOptions options)
    {
        // Annotations are on disk twice while the journal is folded in.
        var needed = ((double)options.ExpectedSamples * options.Channels * RecordingFiles.TypeOf(options).Bytes)
            + (2.0 * options.ExpectedAnnotationBytes) + SpareBytes;
        if (!folder.StartsWith(@"\\", StringComparison.Ordinal) && new DriveInfo(folder).AvailableFreeSpace is var free && free < needed)
        {
            throw new InputException(
                $"{folder} has {free / 1e6:0} MB of free space, and the recording needs {needed / 1e6:0} MB. "
                + "Record less, use ci16, or choose another disk.");
        }
    }

    /// <summary>
    /// Records samples [offset, offset + count). <paramref name="globalIndex"/> is the first one's time; a jump in it
    /// starts a new segment.
    /// </summary>
    public void Write(IqBuffer buffer, int offset, int count, long globalIndex)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(buffer.Channels, options.Channels);
        ArgumentOutOfRangeException.ThrowIfNegative(globalIndex);
        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, buffer.Length - offset);
        startUtc ??= DateTime.UtcNow;
        var instantBytes = options.Channels * Marshal.SizeOf<Iq>();
        for (int done = 0, length; done < count; done += length)
        {
            length = Math.Min(count - done, Math.Min(queue.MaxPayloadBytes, 1 << 20) / instantBytes);
            if (!queue.TryAdd(
                new(RecordKind.Samples, length * instantBytes, globalIndex + done, length),
                (buffer, offset + done),
                CopySamples,
                options.Lossless))
            {
                Interlocked.Add(ref droppedSamples, length);
            }
        }
    }

    /// <summary>
    /// Annotates a stretch of the stream, which need not have been written yet, or ever. Indices must not decrease.
    /// The members come without braces: <c>"testbed:frame":7,"core:label":"frame"</c>.
    /// </summary>
    public void Annotate(long globalIndex, long count, ReadOnlySpan<byte> utf8JsonMembers)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(globalIndex, lastAnnotated);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        lastAnnotated = globalIndex;
        if (utf8JsonMembers.Length > Math.Min(queue.MaxPayloadBytes, Limits.MetadataItemBytes / 2))
        {
            Fail($"an annotation of {utf8JsonMembers.Length} bytes is too large");
        }

        if (!queue.TryAdd(
            new(RecordKind.Annotation, utf8JsonMembers.Length, globalIndex, count),
            utf8JsonMembers,
            static (text, payload) => text.CopyTo(payload),
            options.Lossless))
        {
            Interlocked.Increment(ref droppedAnnotations);
        }
    }

    /// <summary>
    /// Writes what is queued, and folds the journal and checksum into the metadata. If that fails the journal stays,
    /// and readers use it.
    /// </summary>
    public void Dispose()
    {
        if (isDisposed)
        {
            return;
        }

        isDisposed = true;
        queue.Close();
        writer.Join();
        Attempt(() => metadata.Fold(
            files.Segments,
            files.Samples,
            files.Finish(),
            new() { ["dropped_samples"] = SamplesDropped, ["dropped_annotations"] = AnnotationsDropped }));
        files.Dispose();
    }

    private static void CopySamples((IqBuffer Buffer, int Offset) source, Span<byte> payload)
    {
        var planar = MemoryMarshal.Cast<byte, Iq>(payload);
        var count = planar.Length / source.Buffer.Channels;
        for (var channel = 0; channel < source.Buffer.Channels; channel++)
        {
            source.Buffer[channel].Slice(source.Offset, count).CopyTo(planar[(channel * count)..]);
        }
    }

    private void Drain()
    {
        Attempt(() =>
        {
            for (; queue.TryPeek(out var record, out var payload); queue.Remove(record))
            {
                if (record.Kind == RecordKind.Samples)
                {
                    files.WriteSamples(MemoryMarshal.Cast<byte, Iq>(payload), record.GlobalIndex, startUtc!.Value);
                }
                else if (record.Kind == RecordKind.Annotation)
                {
                    files.WriteAnnotation(record.GlobalIndex, record.Count, payload);
                }
            }
        });
        for (; queue.TryPeek(out var lost, out _); queue.Remove(lost))
        {
            Interlocked.Add(ref droppedSamples, lost.Kind == RecordKind.Samples ? lost.Count : 0);
            Interlocked.Add(ref droppedAnnotations, lost.Kind == RecordKind.Annotation ? 1 : 0);
        }
    }

    // A file that outgrows its file system or quota is an ArgumentOutOfRangeException.
    private void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException or JsonException or InputException)
        {
            Fail(error is JsonException ? $"an annotation is not valid JSON ({error.Message})" : error.Message);
        }
    }

    private void Fail(string reason)
    {
        Interlocked.CompareExchange(
            ref failure,
            $"{MetadataPath}: the recording stopped after {files.Samples} samples, which can still be read: {reason}",
            null);
        queue.Close();
    }
}
