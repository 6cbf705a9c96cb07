namespace Testbed.Modem.Coding;

/// <summary>CRC24A of TS 38.212, section 5.1, over bytes whose highest bit comes first.</summary>
internal static class Crc24
{
    public const int Bytes = 3;
    public const int Bits = 8 * Bytes;
    private const uint Polynomial = 0x1864CFB;
    private const uint Mask = (1 << Bits) - 1;
    private static readonly uint[] Table = [.. Enumerable.Range(0, 256).Select(Remainder)];

    /// <summary>Zero for a message that ends in its own CRC.</summary>
    public static uint Compute(ReadOnlySpan<byte> bytes)
    {
        var crc = 0u;
        foreach (var value in bytes)
        {
            crc = ((crc << 8) & Mask) ^ Table[(crc >> 16) ^ value];
        }

        return crc;
    }

    /// <summary>Overwrites the last <see cref="Bytes"/> with the CRC of those before them.</summary>
    public static void Attach(Span<byte> message)
    {
        var crc = Compute(message[..^Bytes]);
        message[^3] = (byte)(crc >> 16);
        message[^2] = (byte)(crc >> 8);
        message[^1] = (byte)crc;
    }

    private static uint Remainder(int value)
    {
        var crc = (uint)value << 16;
        for (var bit = 0; bit < 8; bit++)
        {
            crc <<= 1;
            if (crc > Mask)
            {
                crc ^= Polynomial;
            }
        }

        return crc;
    }
}
