using Testbed.Modem.Coding;
using Testbed.Modem.Framing;

namespace Testbed.Modem.Receiver;

/// <summary>Collects one stream's estimates from the frame's cells, and decodes its blocks.</summary>
internal sealed class StreamDecoder(CellMap cells, long seed, int maxIterations)
{
    /// <summary>A block is not tried if the capacity of its symbols is below this share of its bits. It would only cost time.</summary>
    private const double MinCapacityShare = 0.9;

    private readonly FrameSeeds seeds = new(seed);
    private readonly BlockDecoder decoder = new(cells.Count) { MaxIterations = maxIterations };
    private readonly int[] selected = new int[cells.Count];
    private readonly Iq[] symbols = new Iq[cells.Count];
    private readonly float[] sinrs = new float[cells.Count];
    private readonly float[] capacities = new float[cells.Subcarriers];
    private int cleanCells;
    private double capacityBits;

    /// <summary>Puts the estimates in the order of sending, without the user's phase. Those of symbols that were hit are erased.</summary>
    public void Gather(
        StreamGrant stream,
        ReadOnlySpan<Iq> estimates,
        ReadOnlySpan<float> subcarrierSinrs,
        ReadOnlySpan<Iq> phasors,
        ReadOnlySpan<bool> symbolHit)
    {
        for (var subcarrier = 0; subcarrier < capacities.Length; subcarrier++)
        {
            capacities[subcarrier] = MathF.Log2(1 + subcarrierSinrs[subcarrier]);
        }

        var order = Order(stream);
        cleanCells = 0;
        capacityBits = 0;
        for (var index = 0; index < order.Length; index++)
        {
            var (symbol, subcarrier) = Math.DivRem(order[index], capacities.Length);
            var isClean = !symbolHit[symbol] && subcarrierSinrs[subcarrier] > 0;
            symbols[index] = isClean ? estimates[order[index]] * phasors[symbol].Conjugate() : default;
            sinrs[index] = isClean ? subcarrierSinrs[subcarrier] : 0;
            cleanCells += isClean ? 1 : 0;
            capacityBits += isClean ? capacities[subcarrier] : 0;
        }
    }

    /// <summary>Decodes the gathered blocks that have not passed yet. True if all have now.</summary>
    public bool TryDecode(int frame, StreamGrant stream, DecodedFrame decoded)
    {
        var format = stream.Format;
        var isWorthTrying = capacityBits >= MinCapacityShare * stream.Blocks * format.MessageBits;
        var errors = 0;
        for (var block = 0; block < stream.Blocks; block++)
        {
            ref var passed = ref decoded.Passed[stream.FirstBlock + block];
            if (!passed && isWorthTrying)
            {
                var start = block * format.Symbols;
                var scrambling = seeds.Scrambling(frame, stream.FirstBlock + block);
                var bytes = decoded.Bytes.AsSpan(stream.BlockStart(block));
                passed = decoder.TryDecode(format, symbols.AsSpan(start), sinrs.AsSpan(start), scrambling, bytes);
            }

            errors += passed ? 0 : 1;
        }

        Describe(stream, errors, decoded.Streams[stream.Column]);
        return errors == 0;
    }

    /// <summary>The mean squared distance of the clean estimates from the symbols on the frame's cells.</summary>
    public double ErrorPower(StreamGrant stream, ReadOnlySpan<Iq> decodedCells)
    {
        var order = Order(stream);
        var sum = 0.0;
        for (var index = 0; index < order.Length; index++)
        {
            sum += sinrs[index] > 0 ? (symbols[index] - decodedCells[order[index]]).Power : 0;
        }

        return sum / cleanCells;
    }

    private ReadOnlySpan<int> Order(StreamGrant stream) =>
        cells.Select(stream.UsedSubbands, selected)[..(stream.Blocks * stream.Format.Symbols)];

    private void Describe(StreamGrant stream, int errors, StreamResult result)
    {
        var count = stream.Blocks * stream.Format.Symbols;
        result.BlockErrors = errors;
        result.ErrorPower = double.NaN;
        result.CleanShare = (double)cleanCells / count;
        result.Sinr = double.Exp2(capacityBits / cleanCells) - 1;
        result.PointCount = 0;
        for (var index = 0; index < count && result.PointCount < StreamResult.MaxPoints; index++)
        {
            if (sinrs[index] > 0)
            {
                result.Points[result.PointCount++] = symbols[index];
            }
        }
    }
}
