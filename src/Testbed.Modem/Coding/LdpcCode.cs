namespace Testbed.Modem.Coding;

/// <summary>The code that TS 38.212 picks for one block. A codeword has all the graph's columns, the punctured ones too.</summary>
/// <param name="Graph">The base graph.</param>
/// <param name="Lifting">Z, the bits in one column.</param>
/// <param name="MessageBits">K′, with the CRC. Filler zeros complete the systematic columns.</param>
/// <param name="SentBits">E, the bits left after rate matching.</param>
internal readonly record struct LdpcCode(BaseGraph Graph, int Lifting, int MessageBits, int SentBits)
{
    /// <summary>The longest codeword of any code.</summary>
    public static int MaxCodewordBits => BaseGraph.One.Columns * BaseGraph.MaxLifting;

    public int PuncturedBits => BaseGraph.PuncturedColumns * Lifting;

    /// <summary>K, the message and its filler.</summary>
    public int SystematicBits => Graph.SystematicColumns * Lifting;

    public int CodewordBits => Graph.Columns * Lifting;

    /// <summary>The rows whose parity is sent, in whole or in part. The others tell a decoder nothing.</summary>
    public int UsedRows
    {
        get
        {
            var parityBits = SentBits - (MessageBits - PuncturedBits);
            return Math.Clamp((parityBits + Lifting - 1) / Lifting, BaseGraph.CoreRows, Graph.Rows);
        }
    }

    public int UsedColumns => Graph.SystematicColumns + UsedRows;

    /// <summary>The base graph of section 7.2.2, and the lifting size of section 5.2.2.</summary>
    public static LdpcCode For(int messageBits, int sentBits)
    {
        var rate = (double)messageBits / sentBits;
        var fitsGraphTwo = messageBits <= BaseGraph.Two.MaxMessageBits;
        var graph = fitsGraphTwo && (messageBits <= 292 || rate <= 0.67) ? BaseGraph.Two : BaseGraph.One;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(messageBits, graph.MaxMessageBits);
        var columns = MessageColumns(graph, messageBits);
        var index = 0;
        while (BaseGraph.Liftings[index] * columns < messageBits)
        {
            index++;
        }

        return new(graph, BaseGraph.Liftings[index], messageBits, sentBits);
    }

    private static int MessageColumns(BaseGraph graph, int messageBits) => messageBits switch
    {
        _ when graph == BaseGraph.One => graph.SystematicColumns,
        > 640 => 10,
        > 560 => 9,
        > 192 => 8,
        _ => 6,
    };
}
