namespace Testbed.Modem.Coding;

/// <summary>
/// Bit selection and interleaving of TS 38.212, section 5.4.2, for redundancy version 0. The codeword is read as a ring
/// without its punctured and filler bits, so below the graph's lowest rate bits repeat. The bits read first, which are
/// the systematic ones, go to the most reliable bit of each QAM symbol.
/// </summary>
internal static class RateMatching
{
    public static void Match(LdpcCode code, ReadOnlySpan<byte> codeword, int bitsPerSymbol, Span<byte> sent)
    {
        sent = sent[..code.SentBits];
        var ring = new Ring(code);
        for (var bit = 0; bit < bitsPerSymbol; bit++)
        {
            for (var at = bit; at < sent.Length; at += bitsPerSymbol)
            {
                sent[at] = codeword[ring.Next()];
            }
        }
    }

    /// <summary>Adds up each codeword bit's log-likelihood ratios. Filler is a certain zero, and an unsent bit is unknown.</summary>
    public static void Recover(LdpcCode code, ReadOnlySpan<float> received, int bitsPerSymbol, Span<float> codeword)
    {
        received = received[..code.SentBits];
        codeword[..(code.UsedColumns * code.Lifting)].Clear();
        codeword[code.MessageBits..code.SystematicBits].Fill(float.PositiveInfinity);
        var ring = new Ring(code);
        for (var bit = 0; bit < bitsPerSymbol; bit++)
        {
            for (var at = bit; at < received.Length; at += bitsPerSymbol)
            {
                codeword[ring.Next()] += received[at];
            }
        }
    }

    private struct Ring(LdpcCode code)
    {
        private readonly int start = code.PuncturedBits;
        private readonly int fillerStart = code.MessageBits;
        private readonly int fillerEnd = code.SystematicBits;
        private readonly int end = code.CodewordBits;
        private int position = code.PuncturedBits;

        public int Next()
        {
            if (position == end)
            {
                position = start;
            }

            if (position == fillerStart)
            {
                position = fillerEnd;
            }

            return position++;
        }
    }
}
