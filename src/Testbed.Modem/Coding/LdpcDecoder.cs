using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Modem.Coding;

/// <summary>
/// Layered belief propagation in 16-bit fixed point, with the Z checks of a row in the lanes of vectors. A check sends its
/// least reliable bit the box-plus of the others, and all others the box-plus of every bit ("approximate min*").
/// The result is the same at every vector width. One instance serves one thread.
/// </summary>
internal sealed class LdpcDecoder
{
    public const int UsualMaxIterations = 30;

    private const float StepsPerNat = 32;

    /// <summary>Bounds inputs and messages. A column has at most 30 edges, so no sum can overflow.</summary>
    private const short MaxMessage = 1000;

    /// <summary>ln(1 + e^−x) ≈ max(0, 3.35 − x)²/16: this is the 3.35, in steps.</summary>
    private const short CorrectionReach = 107;

    /// <summary>Divides a square by 16 and by <see cref="StepsPerNat"/>.</summary>
    private const int CorrectionShift = 9;

    private static readonly int ColumnStride = 2 * (BaseGraph.MaxLifting + Lanes);

    // Each column is kept twice over, so that any cyclic shift of it is one run, and stays rotated as its last row left it.
    private readonly short[] beliefs = new short[BaseGraph.One.Columns * ColumnStride];
    private readonly int[] rotations = new int[BaseGraph.One.Columns];
    private readonly int[] shifts = new int[BaseGraph.One.Edges];
    private readonly int[] sources = new int[BaseGraph.One.MaxRowWeight];
    private readonly int[] targets = new int[BaseGraph.One.MaxRowWeight];
    private readonly Vector<short>[] messages = new Vector<short>[BaseGraph.One.Edges * Vectors(BaseGraph.MaxLifting)];
    private readonly Vector<short>[] inputs = new Vector<short>[BaseGraph.One.MaxRowWeight * Vectors(BaseGraph.MaxLifting)];
    private readonly CheckState[] checks = new CheckState[Vectors(BaseGraph.MaxLifting)];
    private readonly float[] scaled = new float[BaseGraph.MaxLifting + Lanes];
    private LdpcCode code;

    private static int Lanes => Vector<short>.Count;

    /// <summary>Iterates until the core's parity checks and the message's CRC hold, and says whether they do.</summary>
    /// <param name="blockCode">A code whose message is a whole number of bytes.</param>
    /// <param name="ratios">ln P(0)/P(1) for each bit of the codeword's used columns.</param>
    /// <param name="message">Takes the message with its CRC.</param>
    /// <param name="maxIterations">When to give up.</param>
    public bool TryDecode(LdpcCode blockCode, ReadOnlySpan<float> ratios, Span<byte> message, int maxIterations = UsualMaxIterations)
    {
        code = blockCode;
        message = message[..(code.MessageBits / 8)];
        var rows = code.UsedRows;
        Load(ratios);
        for (var iteration = 0; iteration < maxIterations; iteration++)
        {
            for (var row = 0; row < rows; row++)
            {
                UpdateRow(row);
            }

            if (IsCoreSatisfied() && TryReadMessage(message))
            {
                return true;
            }
        }

        return false;
    }

    private static int Vectors(int lifting) => (lifting + Lanes - 1) / Lanes;

    /// <summary>a ⊞ b = min(a, b) + ln(1 + e^−(a+b)) − ln(1 + e^−|a−b|), for magnitudes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<short> BoxPlus(Vector<short> a, Vector<short> b)
    {
        var low = Vector.Min(a, b);
        var rest = new Vector<short>(CorrectionReach) - Vector.Max(a, b);
        var ofDifference = Vector.Max(rest + low, Vector<short>.Zero);
        var ofSum = Vector.Max(rest - low, Vector<short>.Zero);
        var half = new Vector<short>(1 << (CorrectionShift - 1));
        return low - ((((ofDifference - ofSum) * (ofDifference + ofSum)) + half) >> CorrectionShift);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<short> Magnitude(Vector<short> value) => Vector.Min(Vector.Abs(value), new Vector<short>(MaxMessage));

    private static Vector<int> Quantize(ReadOnlySpan<float> ratios)
    {
        var limit = new Vector<float>(MaxMessage);
        var steps = new Vector<float>(ratios) * StepsPerNat;
        var known = Vector.ConditionalSelect(Vector.IsNaN(steps), Vector<float>.Zero, steps);
        return Vector.ConvertToInt32Native(Vector.Round(Vector.ClampNative(known, -limit, limit)));
    }

    private void Load(ReadOnlySpan<float> ratios)
    {
        var lifting = code.Lifting;
        code.Graph.GetShifts(lifting, shifts);
        Array.Clear(rotations);
        Array.Clear(messages, 0, code.Graph.FirstEdge(code.UsedRows) * Vectors(lifting));
        for (var column = 0; column < code.UsedColumns; column++)
        {
            ratios.Slice(column * lifting, lifting).CopyTo(scaled);
            var belief = beliefs.AsSpan(column * ColumnStride, ColumnStride);
            for (var at = 0; at < lifting; at += Lanes)
            {
                Vector.Narrow(Quantize(scaled.AsSpan(at)), Quantize(scaled.AsSpan(at + (Lanes / 2)))).CopyTo(belief[at..]);
            }

            belief[..lifting].CopyTo(belief[lifting..]);
        }
    }

    /// <summary>Where a column's bits lie in <see cref="beliefs"/>, starting from bit <paramref name="shift"/>.</summary>
    private int Locate(int column, int shift)
    {
        var offset = shift - rotations[column];
        return (column * ColumnStride) + (offset < 0 ? offset + code.Lifting : offset);
    }

    private void UpdateRow(int row)
    {
        var first = code.Graph.FirstEdge(row);
        var weight = code.Graph.FirstEdge(row + 1) - first;
        for (var edge = 0; edge < weight; edge++)
        {
            var column = code.Graph.Column(first + edge);
            sources[edge] = Locate(column, shifts[first + edge]);
            targets[edge] = column * ColumnStride;
            rotations[column] = shifts[first + edge];
        }

        var vectors = Vectors(code.Lifting);
        var rowMessages = messages.AsSpan(first * vectors, weight * vectors);
        Gather(rowMessages, weight, vectors);
        Scatter(rowMessages, weight, vectors);
    }

    /// <summary>Takes each check's last message out of the beliefs, and sums up what its bits then say.</summary>
    private void Gather(Span<Vector<short>> rowMessages, int weight, int vectors)
    {
        ref var message = ref MemoryMarshal.GetReference(rowMessages);
        ref var input = ref MemoryMarshal.GetArrayDataReference(inputs);
        var offsets = sources.AsSpan(0, weight);
        for (var vector = 0; vector < vectors; vector++)
        {
            ref var belief = ref beliefs[vector * Lanes];
            var signs = Vector<short>.Zero;
            var least = new Vector<short>(MaxMessage);
            var others = least;
            foreach (var offset in offsets)
            {
                var value = Vector.LoadUnsafe(ref belief, (uint)offset) - message;
                var magnitude = Magnitude(value);
                input = value;
                signs ^= value;
                others = BoxPlus(others, Vector.Max(least, magnitude));
                least = Vector.Min(least, magnitude);
                message = ref Unsafe.Add(ref message, 1);
                input = ref Unsafe.Add(ref input, 1);
            }

            checks[vector] = new(signs, least, others, BoxPlus(others, least));
        }
    }

    /// <summary>Adds the new messages. It goes backwards, so that the second copy overwrites the last vector's spare lanes.</summary>
    private void Scatter(Span<Vector<short>> rowMessages, int weight, int vectors)
    {
        var offsets = targets.AsSpan(0, weight);
        for (var vector = vectors - 1; vector >= 0; vector--)
        {
            ref var message = ref rowMessages[vector * weight];
            ref var input = ref inputs[vector * weight];
            ref var firstCopy = ref beliefs[vector * Lanes];
            ref var secondCopy = ref beliefs[(vector * Lanes) + code.Lifting];
            var check = checks[vector];
            foreach (var offset in offsets)
            {
                var value = input;
                var magnitude = Vector.ConditionalSelect(Vector.Equals(Magnitude(value), check.Least), check.Others, check.All);
                var negative = (check.Signs ^ value) >> 15;
                var update = (magnitude ^ negative) - negative;
                var belief = value + update;
                message = update;
                belief.StoreUnsafe(ref firstCopy, (uint)offset);
                belief.StoreUnsafe(ref secondCopy, (uint)offset);
                message = ref Unsafe.Add(ref message, 1);
                input = ref Unsafe.Add(ref input, 1);
            }
        }
    }

    /// <summary>An undecided bit fails its checks. A block that is all erasures would otherwise pass as zeros, whose CRC is zero.</summary>
    private bool IsCoreSatisfied()
    {
        for (var row = 0; row < BaseGraph.CoreRows; row++)
        {
            for (var at = 0; at < code.Lifting; at += Lanes)
            {
                var signs = Vector<short>.Zero;
                var undecided = Vector<short>.Zero;
                for (var edge = code.Graph.FirstEdge(row); edge < code.Graph.FirstEdge(row + 1); edge++)
                {
                    var belief = new Vector<short>(beliefs, Locate(code.Graph.Column(edge), shifts[edge]) + at);
                    signs ^= belief;
                    undecided |= Vector.Equals(belief, Vector<short>.Zero);
                }

                var inUse = Vector.LessThan(Vector<short>.Indices, new Vector<short>((short)(code.Lifting - at)));
                if (Vector.LessThanAny((signs | undecided) & inUse, Vector<short>.Zero))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private bool TryReadMessage(Span<byte> message)
    {
        var bit = 0;
        var pending = 0u;
        for (var column = 0; bit < code.MessageBits; column++)
        {
            foreach (var belief in beliefs.AsSpan(Locate(column, 0), Math.Min(code.Lifting, code.MessageBits - bit)))
            {
                pending = (pending << 1) | ((uint)belief >> 31);
                message[bit++ >> 3] = (byte)pending;
            }
        }

        return Crc24.Compute(message) == 0;
    }

    /// <summary>What the checks of one vector know of their bits.</summary>
    /// <param name="Signs">The parity of the bits, in the sign.</param>
    /// <param name="Least">The smallest magnitude.</param>
    /// <param name="Others">The box-plus of the other magnitudes.</param>
    /// <param name="All">The box-plus of all.</param>
    private readonly record struct CheckState(Vector<short> Signs, Vector<short> Least, Vector<short> Others, Vector<short> All);
}
