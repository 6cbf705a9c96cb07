namespace Testbed.Modem.Coding;

/// <summary>Symbols to bytes: the inverse of <see cref="BlockEncoder"/>. One instance serves one thread.</summary>
/// <param name="maxSymbols">The longest block that it will be given.</param>
internal sealed class BlockDecoder(int maxSymbols)
{
    private readonly LdpcDecoder decoder = new();
    private readonly float[] received = new float[8 * maxSymbols];
    private readonly float[] codeword = new float[LdpcCode.MaxCodewordBits];
    private readonly byte[] message = new byte[BlockFormat.MaxBytes + Crc24.Bytes];

    public int MaxIterations { get; init; } = LdpcDecoder.UsualMaxIterations;

    /// <summary>Fills <paramref name="bytes"/> only if the block passes its CRC. A symbol whose SINR is zero is an erasure.</summary>
    public bool TryDecode(BlockFormat format, ReadOnlySpan<Iq> symbols, ReadOnlySpan<float> sinrs, uint scrambling, Span<byte> bytes)
    {
        var code = format.Code;
        var ratios = received.AsSpan(0, code.SentBits);
        format.Modulation.Demap(symbols[..format.Symbols], sinrs, ratios);
        Scrambler.Descramble(ratios, scrambling);
        RateMatching.Recover(code, ratios, format.Modulation.BitsPerSymbol, codeword);
        if (!decoder.TryDecode(code, codeword, message, MaxIterations))
        {
            return false;
        }

        message.AsSpan(0, format.Bytes).CopyTo(bytes);
        return true;
    }
}
