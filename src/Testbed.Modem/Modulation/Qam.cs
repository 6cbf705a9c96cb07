using System.Numerics;

namespace Testbed.Modem.Modulation;

/// <summary>The Gray-mapped square constellations of TS 38.211, section 5.1, at unit power. Even bits set I, and odd bits Q.</summary>
internal sealed class Qam
{
    private const int MaxBitsPerAxis = 4;
    private readonly float[] levels;
    private readonly Iq[] points;

    private Qam(string name, int bitsPerSymbol)
    {
        Name = name;
        BitsPerSymbol = bitsPerSymbol;
        levels = [.. Enumerable.Range(0, 1 << BitsPerAxis).Select(Level)];
        points = [.. Enumerable.Range(0, 1 << bitsPerSymbol)
            .Select(label => new Iq(levels[EvenBits(label)], levels[EvenBits(label >> 1)]))];
    }

    public static Qam Qpsk { get; } = new("QPSK", 2);

    /// <summary>From QPSK to 256-QAM.</summary>
    public static IReadOnlyList<Qam> All { get; } = [Qpsk, new("16-QAM", 4), new("64-QAM", 6), new("256-QAM", 8)];

    public string Name { get; }

    public int BitsPerSymbol { get; }

    public int BitsPerAxis => BitsPerSymbol / 2;

    /// <summary>The amplitudes on one axis, indexed by its bits with the first bit lowest.</summary>
    public ReadOnlySpan<float> Levels => levels;

    public static Qam WithBits(int bitsPerSymbol) => All[(bitsPerSymbol / 2) - 1];

    /// <summary>The point whose first bit is the label's lowest.</summary>
    public Iq Point(int label) => points[label];

    public void Map(ReadOnlySpan<byte> bits, Span<Iq> symbols)
    {
        for (var symbol = 0; symbol < symbols.Length; symbol++)
        {
            var own = bits.Slice(symbol * BitsPerSymbol, BitsPerSymbol);
            var label = 0;
            for (var bit = 0; bit < own.Length; bit++)
            {
                label |= own[bit] << bit;
            }

            symbols[symbol] = points[label];
        }
    }

    /// <summary>Max-log ratios ln P(0)/P(1), which are exact for QPSK.</summary>
    /// <param name="symbols">Unbiased estimates of the points.</param>
    /// <param name="sinrs">One over each estimate's error variance. Zero is an erasure.</param>
    /// <param name="ratios">Takes each symbol's bits in turn.</param>
    public void Demap(ReadOnlySpan<Iq> symbols, ReadOnlySpan<float> sinrs, Span<float> ratios)
    {
        var step = Vector<float>.Count / 2;
        Span<Iq> padded = stackalloc Iq[step];
        Span<float> margins = stackalloc float[MaxBitsPerAxis * Vector<float>.Count];
        for (var start = 0; start < symbols.Length; start += step)
        {
            var count = Math.Min(step, symbols.Length - start);
            scoped var run = symbols[start..];
            if (count < step)
            {
                run.CopyTo(padded);
                run = padded;
            }

            FindMargins(new Vector<float>(Dsp.IqMath.Floats(run)), margins);
            for (var symbol = 0; symbol < count; symbol++)
            {
                var own = ratios.Slice((start + symbol) * BitsPerSymbol, BitsPerSymbol);
                var sinr = sinrs[start + symbol];
                for (var bit = 0; bit < own.Length; bit += 2)
                {
                    var at = (bit * step) + (2 * symbol);
                    own[bit] = sinr * margins[at];
                    own[bit + 1] = sinr * margins[at + 1];
                }
            }
        }
    }

    private static int EvenBits(int label) => (label & 1) | ((label >> 1) & 2) | ((label >> 2) & 4) | ((label >> 3) & 8);

    /// <summary>
    /// For each bit of an axis, the squared distance to the nearest level with a 1, less that to the nearest with a 0.
    /// A Gray code is a mirror image about each boundary, so folding the axis there makes the next bit a sign bit.
    /// </summary>
    private void FindMargins(Vector<float> values, Span<float> margins)
    {
        var unit = Unit();
        for (var bit = 0; bit < BitsPerAxis; bit++)
        {
            var levelsOnASide = 1 << (BitsPerAxis - 1 - bit);
            var magnitude = Vector.Abs(values);

            // Against the level −1 on the far side, the margin grows by one more slope for each level that is passed.
            var margin = magnitude;
            for (var passed = 1; passed < levelsOnASide; passed++)
            {
                margin += Vector.MaxNative(magnitude - new Vector<float>(2 * passed * unit), Vector<float>.Zero);
            }

            Vector.CopySign(margin * (4 * unit), values).CopyTo(margins[(bit * Vector<float>.Count)..]);
            values = new Vector<float>(levelsOnASide * unit) - magnitude;
        }
    }

    /// <summary>Half the distance between neighbours.</summary>
    private float Unit() => MathF.Sqrt(1.5f / ((1 << BitsPerSymbol) - 1));

    /// <summary>For 64-QAM: (1 − 2b₀)(4 − (1 − 2b₁)(2 − (1 − 2b₂))).</summary>
    private float Level(int label)
    {
        var level = 0;
        for (var bit = BitsPerAxis - 1; bit >= 0; bit--)
        {
            var sign = 1 - (2 * ((label >> bit) & 1));
            level = sign * ((1 << (BitsPerAxis - 1 - bit)) - level);
        }

        return level * Unit();
    }
}
