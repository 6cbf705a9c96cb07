using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;
using Testbed.Modem.Framing;

namespace Testbed.Modem.Receiver;

/// <summary>Measures what cancellation leaves beyond the noise: IQ images, distortion, phase noise and errors of the channel.</summary>
internal sealed class ExcessMeter(int antennas, CellMap cells)
{
    private readonly CovarianceAccumulator accumulator = new(antennas);
    private readonly ComplexMatrix covariance = new(antennas, antennas);
    private readonly IqBuffer gathered = new(antennas, cells.Count);
    private readonly int[] known = new int[cells.Count];

    /// <summary>Sets the result's excess, over every clean cell if <paramref name="allKnown"/> and else over the references.</summary>
    public void Measure(ReceivedFrame frame, IqBuffer residual, bool allKnown, DecodedFrame result)
    {
        result.Excess.Clear();
        var count = 0;
        for (var tone = 0; tone < frame.Tones.Count; tone++)
        {
            var added = ListCells(frame, tone, allKnown, known.AsSpan(count));
            result.Excess.View.Add(frame.Noise(tone), -added);
            count += added;
        }

        result.ExcessCells = count;
        if (count == 0)
        {
            return;
        }

        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var from = residual[antenna];
            var to = gathered[antenna];
            for (var index = 0; index < count; index++)
            {
                to[index] = from[known[index]];
            }
        }

        accumulator.Reset();
        accumulator.Add(gathered.All, gathered.Length, count);
        accumulator.Mean(covariance);
        result.Excess.View.Combine(1.0 / count, covariance, 1);
    }

    private int ListCells(ReceivedFrame frame, int tone, bool allKnown, Span<int> list)
    {
        var first = frame.Tones.First(tone);
        var end = first + frame.Tones.Width(tone);
        var count = 0;
        for (var symbol = 0; symbol < cells.Symbols; symbol++)
        {
            for (var subcarrier = first; subcarrier < end && !frame.SymbolHit[symbol]; subcarrier++)
            {
                var cell = (symbol * cells.Subcarriers) + subcarrier;
                if (!frame.SubcarrierHit[subcarrier] && (allKnown || cells.IsReference(cell)))
                {
                    list[count++] = cell;
                }
            }
        }

        return count;
    }
}
