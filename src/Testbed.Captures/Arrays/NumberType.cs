using Testbed.Captures.Reading;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Testbed.Captures.Arrays;

/// <summary>How a real number, or one part of a complex one, is stored in an array file.</summary>
internal readonly record struct NumberType(NumberKind Kind, int Bytes, bool IsBigEndian = false)
{
    public bool IsKnown => Bytes is 2 or 4 or 8 || (Bytes == 1 && Kind != NumberKind.Float);

    /// <summary>The number at the start of the bytes.</summary>
    public double Read(ReadOnlySpan<byte> bytes)
    {
        var bits = Bytes switch
        {
            1 => bytes[0],
            2 => ReadUInt16LittleEndian(bytes),
            4 => ReadUInt32LittleEndian(bytes),
            _ => ReadUInt64LittleEndian(bytes),
        };
        var unused = 64 - (8 * Bytes);
        if (IsBigEndian)
        {
            bits = ReverseEndianness(bits) >> unused;
        }

        return (Kind, Bytes) switch
        {
            (NumberKind.Unsigned, _) => bits,
            (NumberKind.Signed, _) => (long)(bits << unused) >> unused,
            (_, 2) => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            (_, 4) => BitConverter.UInt32BitsToSingle((uint)bits),
            _ => BitConverter.UInt64BitsToDouble(bits),
        };
    }
}
