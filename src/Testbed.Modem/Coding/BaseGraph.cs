using System.Globalization;

namespace Testbed.Modem.Coding;

/// <summary>
/// One of the two LDPC base graphs of 3GPP TS 38.212, section 5.3.2. Each edge stands for a Z × Z identity matrix,
/// shifted cyclically. The columns hold the systematic bits, then the core's parity, then one parity for each further row.
/// </summary>
internal sealed class BaseGraph
{
    /// <summary>The rows that every rate uses.</summary>
    public const int CoreRows = 4;

    /// <summary>The leading systematic columns, which are never sent.</summary>
    public const int PuncturedColumns = 2;

    public const int MaxLifting = 384;

    /// <summary>Table 5.3.2-1: a lifting size is one of these times a power of two, and its place here is the set index.</summary>
    private static readonly int[] LiftingBases = [2, 3, 5, 7, 9, 11, 13, 15];

    private readonly int[] firstEdges;
    private readonly int[] columns;
    private readonly int[][] shifts;

    private BaseGraph(int number, int systematicColumns)
    {
        Number = number;
        SystematicColumns = systematicColumns;
        var table = ReadTable(number);
        Rows = table[^1][0] + 1;
        firstEdges = [.. Enumerable.Range(0, Rows + 1).Select(row => table.Count(edge => edge[0] < row))];
        columns = [.. table.Select(edge => edge[1])];
        shifts = [.. Enumerable.Range(0, LiftingBases.Length).Select(set => table.Select(edge => edge[2 + set]).ToArray())];
        MaxRowWeight = Enumerable.Range(0, Rows).Max(row => firstEdges[row + 1] - firstEdges[row]);
    }

    public static BaseGraph One { get; } = new(1, systematicColumns: 22);

    public static BaseGraph Two { get; } = new(2, systematicColumns: 10);

    /// <summary>Every lifting size Z, rising.</summary>
    public static IReadOnlyList<int> Liftings { get; } = [.. Enumerable.Range(2, MaxLifting - 1).Where(size => SetIndex(size) >= 0)];

    public int Number { get; }

    public int SystematicColumns { get; }

    public int Rows { get; }

    public int Columns => SystematicColumns + Rows;

    public int Edges => columns.Length;

    public int MaxRowWeight { get; }

    public int MaxMessageBits => SystematicColumns * MaxLifting;

    /// <summary>Edges are numbered row by row, in rising columns. <see cref="Rows"/> gives the end of the last row.</summary>
    public int FirstEdge(int row) => firstEdges[row];

    public int Column(int edge) => columns[edge];

    /// <summary>Each edge's shift: check i of its row takes bit (i + shift) mod Z of its column.</summary>
    public void GetShifts(int lifting, Span<int> edgeShifts)
    {
        var table = shifts[SetIndex(lifting)];
        for (var edge = 0; edge < table.Length; edge++)
        {
            edgeShifts[edge] = table[edge] % lifting;
        }
    }

    private static int SetIndex(int lifting)
    {
        var odd = lifting >> int.TrailingZeroCount(lifting);
        return Array.IndexOf(LiftingBases, Math.Max(odd, 2));
    }

    private static int[][] ReadTable(int number)
    {
        using var reader = new StreamReader(typeof(BaseGraph).Assembly.GetManifestResourceStream($"base-graph-{number}")!);
        var lines = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return [.. lines.Where(line => !line.StartsWith('#')).Select(ParseLine)];
    }

    private static int[] ParseLine(string line) =>
        [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(cell => int.Parse(cell, CultureInfo.InvariantCulture))];
}
