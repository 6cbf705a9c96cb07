using Testbed.Air.Frames;
using Testbed.Air.Receiver;

namespace Testbed.Air.Achieved;

/// <summary>
/// Cuts what is clean of a frame into the narrowest tones that hold enough samples for a fit. Most often each is one
/// subcarrier, so that the fit assumes nothing of the channel across the band.
/// </summary>
internal sealed class FitTones(FramePlan plan)
{
    /// <summary>Samples wanted for each row of the fit. With fewer, its scatter grows quickly.</summary>
    private const int SamplesPerRow = 2;

    /// <summary>Samples beyond the rows, without which a log determinant has no variance.</summary>
    private const int SpareSamples = 2;
    private readonly int[] symbols = new int[plan.DataSymbols];
    private readonly int[] subcarriers = new int[plan.ActiveSubcarriers];
    private readonly int[] edges = new int[plan.ActiveSubcarriers + 1];
    private int symbolCount;

    /// <summary>The clean data symbols.</summary>
    public ReadOnlySpan<int> Symbols => symbols.AsSpan(0, symbolCount);

    public int Count { get; private set; }

    public int MaxWidth { get; private set; }

    /// <summary>The clean samples of the whole frame.</summary>
    public int Samples => symbolCount * edges[Count];

    /// <summary>A tone's active subcarriers.</summary>
    public ReadOnlySpan<int> this[int tone] => subcarriers.AsSpan(edges[tone]..edges[tone + 1]);

    /// <summary>False where a subband has too few samples for so many rows, which are the antennas and the streams.</summary>
    public bool TryCut(ReceivedFrame frame, int rows)
    {
        symbolCount = KeepClean(frame.SymbolHit, 0, frame.DataSymbols, symbols);
        Count = 0;
        MaxWidth = 0;
        var wantedWidth = (((SamplesPerRow * rows) + SpareSamples - 1) / Math.Max(1, symbolCount)) + 1;
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            var first = edges[Count];
            var clean = KeepClean(
                frame.SubcarrierHit, plan.FirstSubcarrier(subband), plan.FirstSubcarrier(subband + 1), subcarriers.AsSpan(first));
            if (clean > 0 && clean * symbolCount < rows + SpareSamples)
            {
                return false;
            }

            var tones = Math.Min(clean, Math.Max(1, clean / wantedWidth));
            for (var tone = 1; tone <= tones; tone++)
            {
                Count++;
                edges[Count] = first + (tone * clean / tones);
                MaxWidth = Math.Max(MaxWidth, edges[Count] - edges[Count - 1]);
            }
        }

        return Count > 0;
    }

    private static int KeepClean(bool[] isHit, int first, int end, Span<int> kept)
    {
        var count = 0;
        for (var index = first; index < end; index++)
        {
            if (!isHit[index])
            {
                kept[count++] = index;
            }
        }

        return count;
    }
}
