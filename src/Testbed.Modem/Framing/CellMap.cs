using MathNet.Numerics;
using Testbed.Air.Frames;

namespace Testbed.Modem.Framing;

/// <summary>
/// Where a stream's symbols lie. A cell is one subcarrier of one data symbol, numbered symbol × subcarriers + subcarrier.
/// A few cells of each symbol are references, for following the phase. The others are dealt out in a scattered order,
/// so that a fade or a burst of interference takes an even share of every block.
/// </summary>
internal sealed class CellMap
{
    private const int SubcarriersPerReference = 52;
    private const double GoldenSection = 0.6180339887498949;
    private readonly int[] references;
    private readonly bool[] isReference;
    private readonly int[] scattered;
    private readonly int[] subbands;
    private readonly int[] subbandCells;

    public CellMap(FramePlan plan)
    {
        Subcarriers = plan.ActiveSubcarriers;
        Symbols = plan.DataSymbols;
        subbands = new int[Subcarriers];
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            subbands.AsSpan(plan.FirstSubcarrier(subband)..plan.FirstSubcarrier(subband + 1)).Fill(subband);
        }

        var perSymbol = Math.Max(1, Subcarriers / SubcarriersPerReference);
        var hops = Scatter(Subcarriers);
        int Reference(int index) => (index / perSymbol * Subcarriers) + hops[index % Subcarriers];
        references = [.. Enumerable.Range(0, Symbols * perSymbol).Select(Reference)];
        isReference = new bool[Count];
        foreach (var cell in references)
        {
            isReference[cell] = true;
        }

        scattered = [.. Scatter(Count).Where(cell => !isReference[cell])];
        subbandCells = new int[plan.Subbands];
        foreach (var cell in scattered)
        {
            subbandCells[subbands[cell % Subcarriers]]++;
        }
    }

    public int Subcarriers { get; }

    public int Symbols { get; }

    public int Count => Symbols * Subcarriers;

    public ReadOnlySpan<int> References => references;

    public bool IsReference(int cell) => isReference[cell];

    public int Subband(int subcarrier) => subbands[subcarrier];

    /// <summary>The cells of a subband that can carry blocks.</summary>
    public int PayloadCells(int subband) => subbandCells[subband];

    /// <summary>The payload cells of some subbands, in the order of sending. <paramref name="scratch"/> may hold the result.</summary>
    public ReadOnlySpan<int> Select(ReadOnlySpan<bool> usedSubbands, Span<int> scratch)
    {
        if (!usedSubbands.Contains(false))
        {
            return scattered;
        }

        var count = 0;
        foreach (var cell in scattered)
        {
            if (usedSubbands[subbands[cell % Subcarriers]])
            {
                scratch[count++] = cell;
            }
        }

        return scratch[..count];
    }

    /// <summary>A permutation of 0 to count − 1 in which any run is spread evenly.</summary>
    private static int[] Scatter(int count)
    {
        var stride = (long)(GoldenSection * count);
        while (Euclid.GreatestCommonDivisor(stride, count) != 1)
        {
            stride++;
        }

        return [.. Enumerable.Range(0, count).Select(index => (int)(index * stride % count))];
    }
}
