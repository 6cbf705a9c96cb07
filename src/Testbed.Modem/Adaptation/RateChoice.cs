using Testbed.Modem.Coding;
using Testbed.Modem.Modulation;

namespace Testbed.Modem.Adaptation;

/// <summary>
/// What the codes can carry at given SINRs with about 1% of blocks lost: the constellation's mutual information, at SINRs
/// lowered by the decoder's gap to it. The rate is not rounded to a table, but to whole bytes.
/// </summary>
internal static class RateChoice
{
    public const double MaxCodeRate = 0.9;

    /// <summary>Below this a block would be mostly CRC.</summary>
    private const int MinBytes = 4;

    /// <summary>Base graph 1 has no parity for rates below this, so longer blocks are cut to fit base graph 2.</summary>
    private const double LowestRateOfGraphOne = 1.0 / 3;

    // The gap in dB, fitted to blocks over Gaussian noise. Short blocks lose most, and so do large constellations at low rates.
    private const double GapOfLongBlocks = 0.42;
    private const double GapTimesRootOfBits = 20;
    private const double GapPerModulationBit = 0.02;
    private const double GapPerModulationBitAndRate = 0.3;
    private const double LowRate = 0.7;

    /// <summary>The gap depends on the block, and the block on the gap.</summary>
    private const int Refinements = 3;

    /// <summary>The modulation and blocks that carry most in so many symbols. There are no blocks if nothing can be carried.</summary>
    /// <param name="sinrsDb">Samples of the SINR over those symbols.</param>
    /// <param name="symbols">The stream's symbols in one frame.</param>
    /// <param name="marginDb">Comes off every SINR.</param>
    /// <param name="share">How much of what could be carried is to be sent.</param>
    public static (BlockFormat Format, int Blocks) Choose(ReadOnlySpan<double> sinrsDb, int symbols, double marginDb, double share)
    {
        (BlockFormat Format, int Blocks) best = (new(Qam.Qpsk, symbols, 0), 0);
        for (var index = 0; index < Qam.All.Count; index++)
        {
            var modulation = Qam.All[index];
            var candidate = Cut(modulation, symbols, share * Bits(modulation, sinrsDb, marginDb + GapOfLongBlocks));
            for (var round = 0; round < Refinements && candidate.Format.Bytes >= MinBytes; round++)
            {
                candidate = Cut(modulation, symbols, share * SupportedBits(candidate.Format, sinrsDb, marginDb));
            }

            if (candidate.Format.Bytes >= MinBytes && candidate.Blocks * candidate.Format.Bytes > best.Blocks * best.Format.Bytes)
            {
                best = candidate;
            }
        }

        return best;
    }

    /// <summary>The message bits for each symbol that a block like this one can carry.</summary>
    public static double SupportedBits(BlockFormat format, ReadOnlySpan<double> sinrsDb, double marginDb) =>
        Bits(format.Modulation, sinrsDb, marginDb + GapDb(format));

    private static double GapDb(BlockFormat format)
    {
        var perBit = GapPerModulationBit + (GapPerModulationBitAndRate * Math.Max(0, LowRate - format.CodeRate));
        return GapOfLongBlocks + (GapTimesRootOfBits / Math.Sqrt(format.MessageBits)) + (perBit * format.Modulation.BitsPerSymbol);
    }

    private static double Bits(Qam modulation, ReadOnlySpan<double> sinrsDb, double lossDb)
    {
        var sum = 0.0;
        foreach (var sinrDb in sinrsDb)
        {
            sum += MutualInformation.Bits(modulation, sinrDb - lossDb);
        }

        return Math.Min(sum / sinrsDb.Length, MaxCodeRate * modulation.BitsPerSymbol);
    }

    private static (BlockFormat Format, int Blocks) Cut(Qam modulation, int symbols, double bitsPerSymbol)
    {
        var graph = bitsPerSymbol < LowestRateOfGraphOne * modulation.BitsPerSymbol ? BaseGraph.Two : BaseGraph.One;
        var blocks = Math.Max(1, (int)Math.Ceiling(symbols * bitsPerSymbol / graph.MaxMessageBits));
        var blockSymbols = symbols / blocks;
        return (new(modulation, blockSymbols, (int)(blockSymbols * bitsPerSymbol / 8) - Crc24.Bytes), blocks);
    }
}
