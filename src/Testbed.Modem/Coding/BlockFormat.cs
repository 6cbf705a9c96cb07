using Testbed.Modem.Modulation;

namespace Testbed.Modem.Coding;

/// <summary>One code block on the air: so many bytes, with a CRC, in so many QAM symbols.</summary>
internal readonly record struct BlockFormat(Qam Modulation, int Symbols, int Bytes)
{
    public static int MaxBytes => (BaseGraph.One.MaxMessageBits / 8) - Crc24.Bytes;

    public int SentBits => Symbols * Modulation.BitsPerSymbol;

    public int MessageBits => (8 * Bytes) + Crc24.Bits;

    public double CodeRate => (double)MessageBits / SentBits;

    public LdpcCode Code => LdpcCode.For(MessageBits, SentBits);
}
