using System.IO.Compression;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Arrays;

/// <summary>Types of the elements in a MATLAB version 5 file.</summary>
internal static class MatType
{
    public const int Int8 = 1;
    public const int Int32 = 5;
    public const int UInt32 = 6;
    public const int Double = 9;
    public const int Matrix = 14;
    public const int Compressed = 15;
}

/// <summary>An element's type and size, and where the next element starts.</summary>
internal readonly record struct MatTag(int Type, long Bytes, long End);

/// <summary>
/// Walks forward through the tagged elements of one variable of a MATLAB version 5 file, inflating it if it is compressed.
/// </summary>
internal sealed class MatElements : IDisposable
{
    private const int MaxHeaderElementBytes = 1 << 20;

    private readonly Stream stream;
    private readonly bool isBigEndian;
    private readonly byte[] scratch = new byte[1 << 16];

    /// <param name="start">Where the variable's tag is in the file.</param>
    public MatElements(CaptureFile file, long start, bool isBigEndian)
    {
        this.isBigEndian = isBigEndian;
        stream = file.Open();
        stream.Position = start;
        var tag = ReadTag();
        StoredBytes = Position + tag.Bytes;
        Position = 0;
        if (tag.Type == MatType.Compressed)
        {
            stream = new ZLibStream(stream, CompressionMode.Decompress);
        }
        else
        {
            stream.Position = start;
        }
    }

    /// <summary>What the variable takes up in the file.</summary>
    public long StoredBytes { get; }

    /// <summary>The bytes read so far, as inflated.</summary>
    public long Position { get; private set; }

    public bool IsCompressed => stream is ZLibStream;

    public MatTag ReadTag()
    {
        // Up to four bytes of data share eight bytes with a short tag, whose upper half is their count.
        var start = Position;
        var word = ReadWord();
        if (word >> 16 is > 0 and var shortBytes)
        {
            return new((int)(word & 0xFFFF), shortBytes, start + 8);
        }

        var bytes = ReadWord();
        return new((int)word, bytes, Position + ((bytes + 7) & ~7L));
    }

    /// <summary>The data of a whole small element, such as a name.</summary>
    public byte[] ReadBytes()
    {
        var tag = ReadTag();
        if (tag.Bytes > MaxHeaderElementBytes)
        {
            throw new InvalidDataException($"A variable's header claims {tag.Bytes} bytes.");
        }

        var bytes = new byte[tag.Bytes];
        stream.ReadExactly(bytes);
        Position += bytes.Length;
        SkipTo(tag.End);
        return bytes;
    }

    /// <summary>A whole small element of 32-bit words.</summary>
    public long[] ReadWords() => [.. ReadBytes().Chunk(4).Where(word => word.Length == 4).Select(word => (long)Word.Read(word))];

    /// <summary>A whole element of numbers. MATLAB stores them in the smallest type that holds them, whatever their class.</summary>
    public void ReadNumbers(int count, Action<int, double> take)
    {
        var tag = ReadTag();
        var type = NumberTypeOf(tag.Type);
        if (tag.Bytes != (long)count * type.Bytes)
        {
            throw new InvalidDataException($"A variable has {tag.Bytes} bytes for its {count} values.");
        }

        ValueBlocks.Read(stream, count, type.Bytes, (index, bytes) => take(index, type.Read(bytes)));
        Position += tag.Bytes;
        SkipTo(tag.End);
    }

    public void SkipTo(long position)
    {
        if (position < Position)
        {
            throw new InvalidDataException("An element is longer than the one that holds it.");
        }

        if (stream.CanSeek)
        {
            stream.Position += position - Position;
            Position = position;
        }

        while (Position < position)
        {
            var count = (int)Math.Min(scratch.Length, position - Position);
            stream.ReadExactly(scratch, 0, count);
            Position += count;
        }
    }

    /// <summary>Reads to the variable's end and past it, which makes the inflater verify its checksum.</summary>
    public void Finish(long end)
    {
        SkipTo(Math.Max(end, Position));
        if (IsCompressed && stream.ReadByte() >= 0)
        {
            throw new InvalidDataException("A variable expands past its stated size.");
        }
    }

    public void Dispose() => stream.Dispose();

    private NumberType Word => new(NumberKind.Unsigned, 4, isBigEndian);

    private long ReadWord()
    {
        stream.ReadExactly(scratch, 0, 4);
        Position += 4;
        return (long)Word.Read(scratch);
    }

    private NumberType NumberTypeOf(int type) => type switch
    {
        1 => new(NumberKind.Signed, 1),
        2 => new(NumberKind.Unsigned, 1),
        3 => new(NumberKind.Signed, 2, isBigEndian),
        4 => new(NumberKind.Unsigned, 2, isBigEndian),
        5 => new(NumberKind.Signed, 4, isBigEndian),
        6 => new(NumberKind.Unsigned, 4, isBigEndian),
        7 => new(NumberKind.Float, 4, isBigEndian),
        9 => new(NumberKind.Float, 8, isBigEndian),
        12 => new(NumberKind.Signed, 8, isBigEndian),
        13 => new(NumberKind.Unsigned, 8, isBigEndian),
        _ => throw new InvalidDataException($"A variable's numbers are of the unknown type {type}."),
    };
}
