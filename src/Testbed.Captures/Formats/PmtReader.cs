using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Testbed.Captures.Formats;

/// <summary>
/// Reads a dictionary in GNU Radio's serial form. Numbers come as doubles, tuples as arrays, and what is of no use here as
/// null.
/// </summary>
internal sealed class PmtReader(Stream stream)
{
    public const byte Symbol = 2;
    public const byte Pair = 7;
    public const byte Dictionary = 9;

    private const int MaxDepth = 64;

    private readonly byte[] word = new byte[8];

    /// <summary>A dictionary is a chain of pairs that ends in a null.</summary>
    public Dictionary<string, object?> ReadDictionary()
    {
        Dictionary<string, object?> entries = [];
        while (Take(1)[0] is Dictionary or Pair)
        {
            if (ReadValue(0) is object?[] and [string key, var value])
            {
                entries.TryAdd(key, value);
            }
        }

        return entries;
    }

    private object? ReadValue(int depth)
    {
        if (depth > MaxDepth)
        {
            throw new InvalidDataException("A header is nested too deeply.");
        }

        var tag = Take(1)[0];
        switch (tag)
        {
            case 0 or 1:
                return tag == 0;
            case Symbol:
                var letters = new byte[ReadUInt16BigEndian(Take(2))];
                stream.ReadExactly(letters);
                return Encoding.UTF8.GetString(letters);
            case 3:
                return (double)ReadInt32BigEndian(Take(4));
            case 4:
                return ReadDoubleBigEndian(Take(8));
            case 5:
                stream.Position += 16;
                return null;
            case 6:
                return null;
            case Pair or Dictionary:
                return new[] { ReadValue(depth + 1), ReadValue(depth + 1) };
            case 8 or 12:
                List<object?> items = [];
                for (var count = ReadUInt32BigEndian(Take(4)); count > 0; count--)
                {
                    items.Add(ReadValue(depth + 1));
                }

                return items.ToArray();
            case 10:
                SkipUniformVector();
                return null;
            case 11:
                return (double)ReadUInt64BigEndian(Take(8));
            case 13:
                return (double)ReadInt64BigEndian(Take(8));
            default:
                throw new InvalidDataException($"A header holds a value of the unknown type {tag}.");
        }
    }

    private void SkipUniformVector()
    {
        ReadOnlySpan<int> itemBytes = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];
        var size = itemBytes[Math.Min(Take(1)[0] & 0x7F, itemBytes.Length - 1)];
        long count = ReadUInt32BigEndian(Take(4));
        var padding = Take(1)[0];
        stream.Position += padding + (count * size);
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        stream.ReadExactly(word, 0, count);
        return word.AsSpan(0, count);
    }
}
