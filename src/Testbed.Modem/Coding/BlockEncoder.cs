namespace Testbed.Modem.Coding;

/// <summary>Bytes to symbols: CRC, LDPC code, rate matching, scrambling and QAM. One instance serves one thread.</summary>
/// <param name="maxSymbols">The longest block that it will be given.</param>
internal sealed class BlockEncoder(int maxSymbols)
{
    private readonly LdpcEncoder encoder = new();
    private readonly byte[] message = new byte[BlockFormat.MaxBytes + Crc24.Bytes];
    private readonly byte[] messageBits = new byte[BaseGraph.One.MaxMessageBits];
    private readonly byte[] sentBits = new byte[8 * maxSymbols];

    public void Encode(BlockFormat format, ReadOnlySpan<byte> bytes, uint scrambling, Span<Iq> symbols)
    {
        var code = format.Code;
        bytes[..format.Bytes].CopyTo(message);
        Crc24.Attach(message.AsSpan(0, format.Bytes + Crc24.Bytes));
        var bits = messageBits.AsSpan(0, code.MessageBits);
        for (var bit = 0; bit < bits.Length; bit++)
        {
            bits[bit] = (byte)((message[bit >> 3] >> (~bit & 7)) & 1);
        }

        var sent = sentBits.AsSpan(0, code.SentBits);
        RateMatching.Match(code, encoder.Encode(code, bits), format.Modulation.BitsPerSymbol, sent);
        Scrambler.Scramble(sent, scrambling);
        format.Modulation.Map(sent, symbols[..format.Symbols]);
    }
}
