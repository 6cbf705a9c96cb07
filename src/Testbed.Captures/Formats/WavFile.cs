using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Testbed.Captures.Reading;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Testbed.Captures.Formats;

/// <summary>WAV and RF64 files. Each pair of audio channels is I and Q; an odd number are real channels.</summary>
internal sealed partial class WavFile(CaptureFile file, Stream stream, Warnings warnings)
{
    private const int MaxChunks = 10_000;
    private const int MaxChunkBytesRead = 1 << 16;
    private const long SizeModulus = 1L << 32;

    private byte[]? format;
    private long? longDataBytes;
    private double? frequencyHz;

    public static bool Matches(CaptureFile file)
    {
        using var stream = file.Open();
        return HasSignature(stream) || file.HasExtension(".wav") || file.HasExtension(".rf64");
    }

    public static Dataset Open(CaptureFile file, CaptureOptions options, Warnings warnings)
    {
        using var stream = file.Open();
        if (!HasSignature(stream))
        {
            return options.Type is not null ? RawFile.Open(file, options) : throw file.Error("it has no WAV or RF64 header. If it holds raw samples, give --datatype.");
        }

        var dataset = new WavFile(file, stream, warnings).Read();
        if ((options.Type ?? dataset.Type) != dataset.Type || (options.Channels ?? dataset.Channels) != dataset.Channels)
        {
            warnings.Add(file, $"--datatype and --channels are ignored, because its header says {dataset.Channels} × {dataset.Type}.");
        }

        return dataset with { SampleRateHz = options.SampleRateHz ?? dataset.SampleRateHz };
    }

    private static bool HasSignature(Stream stream)
    {
        Span<byte> head = stackalloc byte[12];
        return stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) == head.Length
            && Encoding.ASCII.GetString(head[..4]) is "RIFF" or "RF64" or "BW64" && head[8..].SequenceEqual("WAVE"u8);
    }

    private static double? Frequency(Match match) =>
        match.Success && double.TryParse(match.Groups["number"].ValueSpan, CultureInfo.InvariantCulture, out var number)
            ? number * match.Groups["prefix"].Value.ToUpperInvariant() switch { "K" => 1e3, "M" => 1e6, _ => 1 }
            : null;

    [GeneratedRegex(@"(^|[_ -])(?<number>[0-9]{1,12}(\.[0-9]{1,9})?)(?<prefix>[kM]?)Hz", RegexOptions.IgnoreCase)]
    private static partial Regex FrequencyInName();

    [GeneratedRegex("RadioCenterFreq=\"(?<number>[0-9]{1,12})")]
    private static partial Regex FrequencyInXml();

    private Dataset Read()
    {
        (long Start, long Bytes, string? Truncation)? data = null;
        Span<byte> header = stackalloc byte[8];
        for (var (at, chunks) = (12L, 0); at + header.Length <= file.Length && chunks < MaxChunks; chunks++)
        {
            stream.Position = at;
            stream.ReadExactly(header);
            at += header.Length;
            var (id, size) = (Encoding.ASCII.GetString(header[..4]), (long)ReadUInt32LittleEndian(header[4..]));
            if (id == "data" && data is null)
            {
                data = Measure(at, size);
                size = data.Value.Bytes;
            }
            else if (id is "fmt " or "ds64" or "auxi")
            {
                var body = new byte[Math.Min(Math.Min(size, MaxChunkBytesRead), file.Length - at)];
                stream.ReadExactly(body);
                Note(id, body);
            }

            at += size + (size & 1);
        }

        if (format is null || data is not var (start, bytes, truncation))
        {
            throw file.Error($"the WAV file has no whole {(format is null ? "fmt" : "data")} chunk, so it is truncated or damaged.");
        }

        var (type, channels) = ReadFormat(format);
        var dataset = Dataset.Unbroken(file, type, channels, start, bytes);
        return dataset with
        {
            SampleRateHz = ReadUInt32LittleEndian(format.AsSpan(4)) is > 0 and var rate ? rate : null,
            FrequencyHz = frequencyHz ?? Frequency(FrequencyInName().Match(file.Name)),
            Truncation = truncation ?? dataset.Truncation,
        };
    }

    private void Note(string id, byte[] body)
    {
        switch (id, body.Length)
        {
            case ("fmt ", >= 16):
                format ??= body;
                break;
            case ("ds64", >= 16):
                longDataBytes = (long)Math.Min(ReadUInt64LittleEndian(body.AsSpan(8)), long.MaxValue);
                break;
            case ("auxi", _) when Encoding.Latin1.GetString(body).Replace("\0", "", StringComparison.Ordinal) is var text && text.Contains("<?xml", StringComparison.Ordinal):
                frequencyHz = Frequency(FrequencyInXml().Match(text));
                break;
            case ("auxi", >= 36):
                frequencyHz = ReadUInt32LittleEndian(body.AsSpan(32)) is > 0 and var centre ? centre : null;
                break;
        }
    }

    /// <summary>The true extent of the data, whose 32-bit size wraps or saturates past 4 GiB and is unset if the recorder was stopped.</summary>
    private (long, long, string?) Measure(long start, long size)
    {
        var (stated, available) = (size == uint.MaxValue ? longDataBytes ?? 0 : size, file.Length - start);
        if (stated > available)
        {
            return (start, available, $"its header promises {stated} bytes of samples, and {available} are there");
        }

        if (stated == 0 || (longDataBytes is null && available >= SizeModulus))
        {
            var afterData = (available - stated) % SizeModulus;
            var bytes = stated > 0 && afterData < MaxChunkBytesRead ? available - afterData : available;
            warnings.Add(file, $"the size in its header is {(available >= SizeModulus ? "too small for a file over 4 GiB" : "unset")}, so {bytes} bytes of samples are read.");
            return (start, bytes, null);
        }

        return (start, stated, null);
    }

    private (SampleType Type, int Channels) ReadFormat(ReadOnlySpan<byte> body)
    {
        int tag = ReadUInt16LittleEndian(body), tracks = ReadUInt16LittleEndian(body[2..]), bits = ReadUInt16LittleEndian(body[14..]);
        if (tag == 0xFFFE && body.Length >= 26)
        {
            tag = ReadUInt16LittleEndian(body[24..]);
        }

        var kind = (tag, bits) switch
        {
            (1, 8) => NumberKind.Unsigned,
            (1, 16 or 24 or 32) => NumberKind.Signed,
            (3, 32 or 64) => NumberKind.Float,
            _ => throw file.Error($"WAV format {tag} with {bits} bits is not supported. Convert it to 8, 16, 24 or 32-bit PCM, or to float."),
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
