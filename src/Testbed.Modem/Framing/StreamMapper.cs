using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Modem.Coding;

namespace Testbed.Modem.Framing;

/// <summary>Turns a frame's bytes into the symbols on each cell. One instance serves one thread.</summary>
internal sealed class StreamMapper(FramePlan plan, CellMap cells, long seed)
{
    private readonly FrameSeeds seeds = new(seed);
    private readonly BlockEncoder encoder = new(cells.Count);
    private readonly Iq[] blockSymbols = new Iq[cells.Count];
    private readonly Iq[] modeSymbols = new Iq[cells.Count];
    private readonly int[] selected = new int[cells.Count];

    /// <summary>
    /// Fills the rows of each user's antennas with s = U·(its modes' symbols). That is white and of unit power,
    /// like a Gaussian codeword, and x = Q^½·s puts each mode's symbols on its own eigenvector.
    /// </summary>
    public void Map(Grant grant, ReadOnlySpan<byte> frameBytes, IqBuffer codewords)
    {
        codewords.All.Clear();
        foreach (var mode in grant.Modes)
        {
            seeds.FillFiller(grant.Frame, mode.Column, modeSymbols);
            MapBlocks(grant, mode, frameBytes, modeSymbols);
            for (var antenna = 0; antenna < plan.UserAntennas[mode.User]; antenna++)
            {
                Steer(grant, mode, antenna, codewords[plan.FirstColumn(mode.User) + antenna]);
            }
        }
    }

    /// <summary>Overwrites the cells of a stream's blocks, and leaves the others.</summary>
    public void MapBlocks(Grant grant, StreamGrant stream, ReadOnlySpan<byte> frameBytes, Span<Iq> symbols)
    {
        var format = stream.Format;
        var order = cells.Select(stream.UsedSubbands, selected);
        for (var block = 0; block < stream.Blocks; block++)
        {
            var scrambling = seeds.Scrambling(grant.Frame, stream.FirstBlock + block);
            encoder.Encode(format, frameBytes[stream.BlockStart(block)..], scrambling, blockSymbols);
            var own = order.Slice(block * format.Symbols, format.Symbols);
            for (var index = 0; index < own.Length; index++)
            {
                symbols[own[index]] = blockSymbols[index];
            }
        }
    }

    private void Steer(Grant grant, StreamGrant mode, int antenna, Span<Iq> codeword)
    {
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            var gain = (Iq)grant.Bases[mode.User, subband][antenna, mode.Mode];
            var first = plan.FirstSubcarrier(subband);
            var width = plan.FirstSubcarrier(subband + 1) - first;
            for (var start = first; start < cells.Count; start += cells.Subcarriers)
            {
                IqMath.AddScaled(modeSymbols.AsSpan(start, width), gain, codeword[start..]);
            }
        }
    }
}
