using System.Numerics.Tensors;

namespace Testbed.Modem.Coding;

/// <summary>Solves the parity equations of TS 38.212, section 5.3.2. Each bit takes one byte. One instance serves one thread.</summary>
internal sealed class LdpcEncoder
{
    private readonly byte[] codeword = new byte[LdpcCode.MaxCodewordBits];
    private readonly byte[] coreSum = new byte[BaseGraph.MaxLifting];
    private readonly int[] shifts = new int[BaseGraph.One.Edges];

    /// <summary>Returns the codeword's <see cref="LdpcCode.UsedColumns"/>, which are valid until the next call.</summary>
    public ReadOnlySpan<byte> Encode(LdpcCode code, ReadOnlySpan<byte> message)
    {
        var used = codeword.AsSpan(0, code.UsedColumns * code.Lifting);
        used.Clear();
        message[..code.MessageBits].CopyTo(used);
        code.Graph.GetShifts(code.Lifting, shifts);
        SolveFirstParity(code);

        // Each further parity column is the last, unshifted, edge of a row. The core's last row is then met by itself.
        for (var row = 0; row < code.UsedRows; row++)
        {
            if (row != BaseGraph.CoreRows - 1)
            {
                var last = code.Graph.FirstEdge(row + 1) - 1;
                AddEdges(code, code.Graph.FirstEdge(row), last, Column(code, code.Graph.Column(last)));
            }
        }

        return used;
    }

    /// <summary>sum[i] ^= bits[(i + shift) mod Z].</summary>
    private static void AddShifted(ReadOnlySpan<byte> bits, int shift, Span<byte> sum)
    {
        var head = sum[..(bits.Length - shift)];
        var tail = sum[head.Length..];
        TensorPrimitives.Xor(head, bits[shift..], head);
        TensorPrimitives.Xor(tail, bits[..shift], tail);
    }

    /// <summary>In the sum of the core's rows all parity edges cancel in pairs, but for one in the first parity column.</summary>
    private void SolveFirstParity(LdpcCode code)
    {
        var graph = code.Graph;
        var coreEdges = graph.FirstEdge(BaseGraph.CoreRows);
        var sum = coreSum.AsSpan(0, code.Lifting);
        sum.Clear();
        AddEdges(code, 0, coreEdges, sum);
        var unpairedShift = 0;
        for (var edge = 0; edge < coreEdges; edge++)
        {
            if (graph.Column(edge) == graph.SystematicColumns)
            {
                unpairedShift ^= shifts[edge];
            }
        }

        AddShifted(sum, (code.Lifting - unpairedShift) % code.Lifting, Column(code, graph.SystematicColumns));
    }

    private void AddEdges(LdpcCode code, int first, int end, Span<byte> sum)
    {
        for (var edge = first; edge < end; edge++)
        {
            AddShifted(Column(code, code.Graph.Column(edge)), shifts[edge], sum);
        }
    }

    private Span<byte> Column(LdpcCode code, int column) => codeword.AsSpan(column * code.Lifting, code.Lifting);
}
