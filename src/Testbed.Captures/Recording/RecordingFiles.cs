using System.Buffers;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Testbed.Captures.Reading;
using Testbed.Captures.Sigmf;
using Testbed.Hashing;

namespace Testbed.Captures.Recording;

/// <summary>
/// The data file and journal of a recording in progress. Nothing is buffered, and a segment is journalled before its samples,
/// so the files are consistent wherever the process dies.
/// </summary>
internal sealed class RecordingFiles : IDisposable
{
    private readonly RecordingOptions options;
    private readonly Stream data;
    private readonly Stream journal;
    private readonly Checksum hash = Checksum.Sha512();
    private readonly ArrayBufferWriter<byte> line = new();
    private readonly ArrayBufferWriter<byte> encoded = new();
    private long bytesWritten;
    private long nextIndex;

    public RecordingFiles(string basePath, RecordingOptions options)
    {
        this.options = options;
        data = options.CreateFile(basePath + Extension.Data);
        try
        {
            journal = options.CreateFile(basePath + Extension.Journal);
            journal.Write(Encoding.UTF8.GetBytes($"{{\"journal\":{{\"version\":{Extension.JournalVersion}}}}}\n"));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Dispose();
            throw;
        }
    }

    public List<Segment> Segments { get; } = [];

    public long Samples { get; private set; }

    public static SampleType TypeOf(RecordingOptions options) => options.Type == RecordingType.Cf32 ? SampleType.Cf32 : SampleType.Ci16;

    /// <summary>Appends planar samples. <paramref name="startUtc"/> is when the recording's first sample was taken.</summary>
    public void WriteSamples(ReadOnlySpan<Iq> planar, long globalIndex, DateTime startUtc)
    {
        if (Segments.Count == 0 || globalIndex != nextIndex)
        {
            StartSegment(globalIndex, startUtc);
        }

        var count = planar.Length / options.Channels;
        var bytes = Encode(planar, count);
        data.Write(bytes);
        hash.Append(bytes);
        bytesWritten += bytes.Length;
        Samples += count;
        nextIndex = globalIndex + count;
    }

    public void WriteAnnotation(long globalIndex, long count, Span<byte> members)
    {
        // JSON has line feeds only between its tokens.
        members.Replace((byte)'\n', (byte)' ');
        line.ResetWrittenCount();
        line.Write("{\"annotations\":{\"testbed:global_index\":"u8);
        WriteNumber(globalIndex);
        line.Write(",\"testbed:global_count\":"u8);
        WriteNumber(count);
        line.Write(members.Trim(" \t\r"u8).IsEmpty ? [] : ","u8);
        line.Write(members);
        line.Write("}}\n"u8);

        // One bad line would make the whole recording unreadable.
        for (var check = new Utf8JsonReader(line.WrittenSpan); check.Read();)
        {
        }

        journal.Write(line.WrittenSpan);
    }

    /// <summary>Cuts off what a failed write left, and returns the data's hash once it is safely on disk.</summary>
    public string Finish()
    {
        data.SetLength(bytesWritten);
        (data as FileStream)?.Flush(flushToDisk: true);
        return hash.ToHex();
    }

    public void Dispose()
    {
        data.Dispose();
        journal?.Dispose();
        hash.Dispose();
    }

    private static short ToCode(float value) => (short)Math.Clamp(MathF.Round(value * 32768), short.MinValue, short.MaxValue);

    private void WriteNumber(long value)
    {
        value.TryFormat(line.GetSpan(20), out var length, provider: CultureInfo.InvariantCulture);
        line.Advance(length);
    }

    private void StartSegment(long globalIndex, DateTime startUtc)
    {
        var seconds = Segments.Count == 0 ? 0 : (globalIndex - Segments[0].GlobalIndex) / options.SampleRateHz;
        line.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            json.WriteStartObject("captures");
            json.WriteNumber("core:sample_start", Samples);
            json.WriteNumber("core:global_index", globalIndex);
            json.WriteNumber("core:frequency", options.FrequencyHz);
            if (Math.Abs(seconds) < 1e9)
            {
                json.WriteString("core:datetime", startUtc.AddSeconds(seconds).ToString("O", CultureInfo.InvariantCulture));
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        line.Write("\n"u8);
        journal.Write(line.WrittenSpan);
        Segments.Add(new(Samples, globalIndex));
    }

    private Span<byte> Encode(ReadOnlySpan<Iq> planar, int count)
    {
        var channels = options.Channels;
        var size = planar.Length * TypeOf(options).Bytes;
        var bytes = encoded.GetSpan(size)[..size];
        var floats = MemoryMarshal.Cast<byte, Iq>(bytes);
        var codes = MemoryMarshal.Cast<byte, short>(bytes);
        for (var channel = 0; channel < channels; channel++)
        {
            var samples = planar.Slice(channel * count, count);
            for (int i = 0, at = channel; i < samples.Length; i++, at += channels)
            {
                if (options.Type == RecordingType.Cf32)
                {
                    floats[at] = samples[i];
                }
                else
                {
                    codes[2 * at] = ToCode(samples[i].I);
                    codes[(2 * at) + 1] = ToCode(samples[i].Q);
                }
            }
        }

        return bytes;
    }
}
