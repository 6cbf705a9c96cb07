using System.Text;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Formats;

/// <summary>
/// What GNU Radio's File Meta Sink writes: a header for each segment, before its samples or detached in NAME.hdr.
/// A new segment starts at a set size and at every tag, such as the new time after an overflow.
/// </summary>
internal sealed class GnuRadioFile(CaptureFile data, CaptureFile headers, CaptureOptions options, Warnings warnings)
{
    private const string DetachedExtension = ".hdr";
    private const int SignatureBytes = 16;
    private const int MaxHeaderBytes = 1 << 20;
    private const double MaxSeconds = 1e15;

    private static readonly string[] Keys = ["strt", "bytes", "cplx", "type", "size", "rx_time", "rx_rate", "version"];

    private bool IsInline => data == headers;

    /// <summary>A header is a dictionary that starts with one of its keys.</summary>
    public static bool Matches(ReadOnlySpan<byte> head) =>
        head is [PmtReader.Dictionary or PmtReader.Pair, PmtReader.Pair, PmtReader.Symbol, 0, var length, .. var rest]
        && rest.Length >= length
        && Keys.Contains(Encoding.ASCII.GetString(rest[..length]));

    /// <summary>Null unless the file has such headers, in it or beside it, or is them.</summary>
    public static Dataset? TryOpen(CaptureFile file, CaptureOptions options, Warnings warnings)
    {
        if (!Matches(file.ReadHead(SignatureBytes)))
        {
            var detached = file.Beside(file.Name + DetachedExtension);
            return detached is not null && Matches(detached.ReadHead(SignatureBytes))
                ? new GnuRadioFile(file, detached, options, warnings).Read()
                : null;
        }

        var data = file;
        if (file.HasExtension(DetachedExtension))
        {
            var name = file.Name[..^DetachedExtension.Length];
            data = file.Beside(name)
                ?? throw file.Error($"these are GNU Radio's detached headers, and their data file {Warnings.Quote(name)} is missing.");
        }

        return new GnuRadioFile(data, file, options, warnings).Read();
    }

    private static bool IsHeaderAt(Stream stream, long at)
    {
        Span<byte> head = stackalloc byte[SignatureBytes];
        stream.Position = at;
        return Matches(head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)]);
    }

    private Dataset Read()
    {
        using var stream = new BufferedStream(headers.Open());
        var header = ReadHeader(stream, 0) ?? throw headers.Error("its GNU Radio header is truncated or damaged.");
        var headerAt = 0L;
        var dataAt = 0L;
        Header? first = null;
        BlockList? blocks = null;
        while (true)
        {
            dataAt += IsInline ? header.Size : 0;
            headerAt += header.Size + (IsInline ? header.Bytes : 0);
            var next = ReadHeader(stream, headerAt);
            var available = Math.Max(0, data.Length - dataAt);
            var bytes = next is null ? LastBytes(header, available) : Math.Min(header.Bytes, available);

            // Tags on the first sample leave empty segments, which hold the sink's own settings and not the stream's.
            if (bytes > 0 || next is null)
            {
                first ??= header;
                blocks ??= new(data, first.Type, first.Channels, first.RateHz);
                RequireAlike(first, header);
                blocks.Add(dataAt, bytes, header.Time);
            }

            if (next is null || header.Bytes > available)
            {
                var dataset = blocks?.ToDataset() ?? throw data.Error("the file is empty: it holds no samples.");
                var shortfall = header.Bytes > available
                    ? $"a header promises {header.Bytes} bytes of samples, and {available} are there"
                    : null;
                return dataset with { FrequencyHz = first!.FrequencyHz, Truncation = shortfall ?? dataset.Truncation };
            }

            dataAt += bytes;
            header = next;
        }
    }

    /// <summary>The sink fills in a segment's size when it ends, so the last is unset if the flowgraph was killed.</summary>
    private long LastBytes(Header header, long available)
    {
        if (header.Bytes >= available)
        {
            return available;
        }

        if (header.Bytes == 0 || !IsInline)
        {
            warnings.Add(
                data,
                $"its headers leave out its last {available - header.Bytes} bytes, as when a flowgraph is killed. "
                + "They are read as samples.");
            return available;
        }

        warnings.Add(data, $"its last {available - header.Bytes} bytes are not read, as they do not start with a whole GNU Radio header.");
        return header.Bytes;
    }

    private void RequireAlike(Header first, Header header)
    {
        if (header.Type != first.Type || header.Channels != first.Channels)
        {
            throw data.Error("its sample type changes part of the way through. Split it there.");
        }

        if (header.RateHz != first.RateHz)
        {
            warnings.Add(data, "its segments have different sample rates. The first is shown, and its gaps are not valid.");
        }

        if (header.FrequencyHz != first.FrequencyHz)
        {
            warnings.Add(data, "its segments have different frequencies. The figures cover them all, and the first frequency is shown.");
        }
    }

    /// <summary>Null where no whole header starts there.</summary>
    private Header? ReadHeader(Stream stream, long at)
    {
        if (at >= headers.Length || !IsHeaderAt(stream, at))
        {
            return null;
        }

        try
        {
            stream.Position = at;
            var reader = new PmtReader(stream);
            var main = reader.ReadDictionary();
            var size = Count(main, "strt");
            if (size < stream.Position - at || size > MaxHeaderBytes)
            {
                throw headers.Error($"a GNU Radio header at byte {at} claims {size} bytes, so it is damaged.");
            }

            var extras = stream.Position < at + size ? reader.ReadDictionary() : [];
            var (type, channels) = ReadType(main);
            return new(size, Count(main, "bytes"), type, channels)
            {
                RateHz = main.GetValueOrDefault("rx_rate") is double rate and > 0 and < double.PositiveInfinity ? rate : null,
                FrequencyHz = extras.GetValueOrDefault("rx_freq") is double hertz && double.IsFinite(hertz) ? hertz : null,
                Time = main.GetValueOrDefault("rx_time") is object?[] and [double whole and >= 0 and < MaxSeconds,
                    double part and > -1 and < MaxSeconds]
                    ? new((decimal)whole + (decimal)part, 0)
                    : null,
            };
        }
        catch (EndOfStreamException)
        {
            return null;
        }
    }

    private (SampleType Type, int Channels) ReadType(Dictionary<string, object?> main)
    {
        var isComplex = main.GetValueOrDefault("cplx") is true;
        SampleType type = Count(main, "type") switch
        {
            0 => new(isComplex, NumberKind.Signed, 8),
            1 => new(isComplex, NumberKind.Signed, 16),
            2 => new(isComplex, NumberKind.Signed, 32),
            5 => new(isComplex, NumberKind.Float, 32),
            6 => new(isComplex, NumberKind.Float, 64),
            var other => throw headers.Error($"GNU Radio's item type {other} is not read. Record bytes, shorts, ints, floats or doubles."),
        };

        // A vector of two real numbers is how flowgraphs often carry I and Q.
        var itemBytes = Count(main, "size");
        var paired = type with { IsComplex = true };
        if (options.Type == paired && itemBytes % paired.Bytes == 0)
        {
            type = paired;
        }

        if (itemBytes % type.Bytes != 0 || itemBytes / type.Bytes is < 1 or > Limits.ReceiveAntennas)
        {
            throw headers.Error(
                $"its header gives items of {itemBytes} bytes, which are not 1 to {Limits.ReceiveAntennas} channels of {type}.");
        }

        return (type, (int)(itemBytes / type.Bytes));
    }

    private long Count(Dictionary<string, object?> entries, string key)
    {
        if (entries.GetValueOrDefault(key) is not (double count and >= 0 and < long.MaxValue / 4))
        {
            throw headers.Error($"a GNU Radio header has no valid \"{key}\", so it is damaged.");
        }

        return (long)count;
    }

    /// <param name="Size">The bytes of the header itself.</param>
    /// <param name="Bytes">The bytes of its samples.</param>
    private sealed record Header(long Size, long Bytes, SampleType Type, int Channels)
    {
        public double? RateHz { get; init; }

        public double? FrequencyHz { get; init; }

        public Timestamp? Time { get; init; }
    }
}
