using Testbed.Captures.Reading;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Testbed.Captures.Formats;

/// <summary>SDRangel's .sdriq: the rate, frequency, start time, sample size and a CRC-32, and then the samples.</summary>
internal static class SdrAngelFile
{
    private const int HeaderBytes = 32;
    private const int CrcAt = 28;
    private const int BitsAt = 20;

    // Earlier releases count seconds, and later ones milliseconds.
    private const ulong FirstTimeInMilliseconds = 100_000_000_000;

    public static bool Matches(ReadOnlySpan<byte> head) =>
        head.Length >= HeaderBytes
        && ReadUInt32LittleEndian(head[BitsAt..]) is 16 or 24
        && ReadUInt32LittleEndian(head[CrcAt..]) == Crc32(head[..CrcAt]);

    public static Dataset Open(CaptureFile file, ReadOnlySpan<byte> head)
    {
        // 24-bit samples lie in the low bits of 32.
        var isWide = ReadUInt32LittleEndian(head[BitsAt..]) == 24;
        var type = isWide ? SampleType.Ci16 with { Bits = 32 } : SampleType.Ci16;
        var count = ReadUInt64LittleEndian(head[12..]);
        var start = new Timestamp(count >= FirstTimeInMilliseconds ? count / 1000m : count, 1e-3);
        return Dataset.Unbroken(file, type, 1, HeaderBytes, file.Length - HeaderBytes) with
        {
            SampleRateHz = ReadUInt32LittleEndian(head) is > 0 and var rate ? rate : null,
            FrequencyHz = ReadUInt64LittleEndian(head[4..]),
            StartTime = start.ToDate(),
            StartSeconds = start.Seconds,
            Gain = isWide ? 256 : 1,
        };
    }

    private static uint Crc32(ReadOnlySpan<byte> bytes)
    {
        var crc = uint.MaxValue;
        foreach (var value in bytes)
        {
            crc ^= value;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320);
            }
        }

        return ~crc;
    }
}
