using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Testbed.Captures.Reading;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Testbed.Captures.Formats;

/// <summary>WAV and RF64 files. Each pair of audio channels is I and Q; an odd number are real channels.</summary>
internal sealed partial class WavFile(CaptureFile file, Stream stream, Warnings warnings)
{
    private const int MaxChunks = 10_000_000;
    private const int MaxChunkBytesRead = 1 << 16;
    private const int ChunkHeaderBytes = 8;
    private const long SizeModulus = 1L << 32;
    private const int PcmFormat = 1;
    private const int FloatFormat = 3;
    private const int ExtensibleFormat = 0xFFFE;

    private readonly List<(long At, long Bytes, decimal? Seconds)> blocks = [];
    private byte[]? format;
    private long? longDataBytes;
    private double? frequencyHz;
    private decimal? nextBlockSeconds;
    private string? truncation;

    public static bool Matches(ReadOnlySpan<byte> head) =>
        head.Length >= 12 && Encoding.ASCII.GetString(head[..4]) is "RIFF" or "RF64" or "BW64" && head[8..].StartsWith("WAVE"u8);

    public static Dataset Open(CaptureFile file, Warnings warnings)
    {
        using var stream = file.Open();
        return new WavFile(file, stream, warnings).Read();
    }

    [GeneratedRegex("RadioCenterFreq=\"(?<number>[0-9]{1,12})")]
    private static partial Regex FrequencyInXml();

    private Dataset Read()
    {
        var end = WalkChunks();
        if (format is null || blocks.Count == 0)
        {
            throw file.Error($"the WAV file has no whole {(format is null ? "fmt" : "data")} chunk, so it is truncated or damaged.");
        }

        if (end < file.Length)
        {
            warnings.Add(
                file,
                $"its last {file.Length - end} bytes are not read, as they are not chunks of this WAV file. "
                + "If they are samples, the size in its header is too small.");
        }

        var (type, channels) = ReadFormat(format);
        double? rateHz = ReadUInt32LittleEndian(format.AsSpan(4)) is > 0 and var rate ? rate : null;
        if (rateHz * type.Bytes * channels is < uint.MaxValue and var byteRate && ReadUInt32LittleEndian(format.AsSpan(8)) != byteRate)
        {
            warnings.Add(file, $"the bytes per second in its header do not match its sample rate of {rateHz} S/s, which is taken.");
        }

        var list = new BlockList(file, type, channels, rateHz);
        foreach (var (at, bytes, seconds) in blocks)
        {
            // A KiwiSDR's true rate is not quite the stated one, and it loses only whole blocks.
            var halfBlockSeconds = 0.5 * bytes / (type.Bytes * channels) / (rateHz ?? 1);
            list.Add(at, bytes, seconds is { } time ? new(time, halfBlockSeconds) : null);
        }

        var dataset = list.ToDataset();
        var namedHz = new FileName(file.Name).AllHertz.Cast<double?>().FirstOrDefault();
        return dataset with
        {
            FrequencyHz = frequencyHz ?? namedHz,
            Truncation = truncation ?? dataset.Truncation
        };
    }

    /// <summary>Notes what the chunks hold, and returns where the last ends.</summary>
    private long WalkChunks()
    {
        Span<byte> header = stackalloc byte[ChunkHeaderBytes];
        var at = 12L;
        for (var chunks = 0; at + header.Length <= file.Length && chunks < MaxChunks; chunks++)
        {
            stream.Position = at;
            stream.ReadExactly(header);
            var id = Encoding.ASCII.GetString(header[..4]);
            long size = ReadUInt32LittleEndian(header[4..]);
            var bodyAt = at + header.Length;
            if (id == "data")
            {
                size = MeasureData(bodyAt, size);
                blocks.Add((bodyAt, size, nextBlockSeconds));
                nextBlockSeconds = null;
            }
            else if (id == "RIFF" || header[..4].ContainsAnyExceptInRange((byte)' ', (byte)'~') || size > file.Length - bodyAt)
            {
                break;
            }
            else if (id is "fmt " or "ds64" or "auxi" or "kiwi")
            {
                var body = new byte[Math.Min(size, MaxChunkBytesRead)];
                stream.ReadExactly(body);
                Note(id, body);
            }
            else if (size > MaxChunkBytesRead)
            {
                warnings.Add(file, $"its chunk {Warnings.Quote(id)} of {size} bytes is not read.");
            }

            at = bodyAt + size + (size & 1);
        }

        return at;
    }

    private void Note(string id, byte[] body)
    {
        switch (id, body.Length)
        {
            case ("fmt ", >= 16):
                if (format is not null && !format.AsSpan().SequenceEqual(body))
                {
                    throw file.Error("its sample format changes part of the way through. Split it there.");
                }

                format = body;
                break;
            case ("kiwi", >= 10) when ReadUInt32LittleEndian(body.AsSpan(2)) is > 0 and var seconds:
                nextBlockSeconds = seconds + (ReadUInt32LittleEndian(body.AsSpan(6)) / 1e9m);
                break;
            case ("ds64", >= 16):
                longDataBytes = (long)Math.Min(ReadUInt64LittleEndian(body.AsSpan(8)), long.MaxValue);
                break;
            case ("auxi", _) when Encoding.Latin1.GetString(body).Replace("\0", "", StringComparison.Ordinal) is var text
                && text.Contains("<?xml", StringComparison.Ordinal):
                var digits = FrequencyInXml().Match(text).Groups["number"].Value;
                frequencyHz = double.TryParse(digits, CultureInfo.InvariantCulture, out var hertz)
                    ? hertz
                    : null;
                break;
            case ("auxi", >= 36):
                frequencyHz = ReadUInt32LittleEndian(body.AsSpan(32)) is > 0 and var centre ? centre : null;
                break;
        }
    }

    /// <summary>
    /// The true extent of the data, whose 32-bit size wraps or saturates past 4 GiB and is unset if the recorder was stopped.
    /// </summary>
    private long MeasureData(long start, long size)
    {
        var stated = size == uint.MaxValue ? longDataBytes ?? 0 : size;
        var available = file.Length - start;
        if (stated > available)
        {
            truncation = $"its header promises {stated} bytes of samples, and {available} are there";
            return available;
        }

        var hasWrapped = longDataBytes is null && available >= SizeModulus && nextBlockSeconds is null;
        if (blocks.Count > 0 || (stated > 0 && !hasWrapped))
        {
            return stated;
        }

        var afterData = (available - stated) % SizeModulus;
        var bytes = stated > 0 && afterData < MaxChunkBytesRead ? available - afterData : available;
        var problem = available >= SizeModulus ? "too small for a file over 4 GiB" : "unset";
        warnings.Add(file, $"the size in its header is {problem}, so {bytes} bytes of samples are read.");
        return bytes;
    }

    private (SampleType Type, int Channels) ReadFormat(ReadOnlySpan<byte> body)
    {
        int tag = ReadUInt16LittleEndian(body);
        int tracks = ReadUInt16LittleEndian(body[2..]);
        int bits = ReadUInt16LittleEndian(body[14..]);
        if (tag == ExtensibleFormat && body.Length >= 26)
        {
            tag = ReadUInt16LittleEndian(body[24..]);
        }

        var kind = (tag, bits) switch
        {
            (PcmFormat, 8) => NumberKind.Unsigned,
            (PcmFormat, 16 or 24 or 32) => NumberKind.Signed,
            (FloatFormat, 32 or 64) => NumberKind.Float,
            _ => throw file.Error(
                $"WAV format {tag} with {bits} bits is not supported. Convert it to 8, 16, 24 or 32-bit PCM, or to float."),
        };
        var type = new SampleType(tracks % 2 == 0, kind, bits);
        var channels = tracks / type.Components;
        if (channels is < 1 or > Limits.ReceiveAntennas)
        {
            throw file.Error($"its header gives {tracks} audio channels, which is not 1 to {Limits.ReceiveAntennas} channels of samples.");
        }

        if (ReadUInt16LittleEndian(body[12..]) is var stride && stride != type.Bytes * channels)
        {
            throw file.Error($"its header is inconsistent: {tracks} audio channels of {bits} bits do not make a block of {stride} bytes.");
        }

        if (tracks != 2)
        {
            warnings.Add(file, $"it is not a stereo file, so its {tracks} audio channels are read as {channels} × {type}.");
        }

        return (type, channels);
    }
}
