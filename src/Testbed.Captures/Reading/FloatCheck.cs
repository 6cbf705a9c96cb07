using System.Runtime.InteropServices;

namespace Testbed.Captures.Reading;

/// <summary>Tells when samples of a stated type are really floats, whose exponents keep to a narrow range.</summary>
internal static class FloatCheck
{
    // Fewer numbers than these prove nothing, or are not enough to set the stated type aside.
    private const int MinCount = 16;
    private const int MinCountToBeSure = 128;

    private const double MinBelievable = 1e-10;
    private const double MaxBelievable = 1e6;

    // A fifth of all bit patterns pass as a believable float.
    private const double MinBelievableShare = 0.95;

    /// <summary>
    /// The type of floats that the bytes look like, and whether that is beyond doubt. Null where the stated type may be right.
    /// </summary>
    public static (SampleType Type, bool IsSure)? Judge(SampleType stated, ReadOnlySpan<byte> bytes)
    {
        if (stated.IsBigEndian || stated.Bits == 24)
        {
            return null;
        }

        var singles = stated with { Kind = NumberKind.Float, Bits = 32 };
        var floats = MemoryMarshal.Cast<byte, float>(bytes).ToArray();
        if (stated.Kind == NumberKind.Float)
        {
            // The low half of a real double is random bits.
            return stated.Bits == 64 && AreBelievable(floats.Where((_, i) => i % 2 == 0).Select(value => (double)value))
                ? (singles, false)
                : null;
        }

        if (AreBelievable(floats.Select(value => (double)value)) && floats.Where((_, i) => i % 2 == 0).Any(value => value != 0))
        {
            return JudgeMantissas(floats) is { } isSure ? (singles, isSure && stated.Bits < 32) : null;
        }

        var doubles = MemoryMarshal.Cast<byte, double>(bytes).ToArray();
        return AreBelievable(doubles) && doubles.Distinct().Count() >= MinCount ? (singles with { Bits = 64 }, false) : null;
    }

    private static bool AreBelievable(IEnumerable<double> values)
    {
        double[] sizes = [.. values.Where(value => value != 0).Select(Math.Abs)];
        return sizes.Length >= MinCount
            && sizes.Count(size => size is > MinBelievable and < MaxBelievable) >= MinBelievableShare * sizes.Length;
    }

    /// <summary>
    /// Integers near half of full scale also pass as floats. But the low 16 bits of a float are spread evenly, or are zero
    /// where it was made from a small integer. True for the first, false for the second, and null for neither.
    /// </summary>
    private static bool? JudgeMantissas(float[] floats)
    {
        int[] lows = [.. floats.Where(value => value != 0).Select(value => BitConverter.SingleToInt32Bits(value) & 0xFFFF)];
        if (Array.TrueForAll(lows, low => low == 0))
        {
            return floats.Distinct().Count() >= MinCount ? false : null;
        }

        var eighths = lows.CountBy(low => low >> 13).ToList();
        var isSpread = eighths.Count == 8 && eighths.Min(eighth => eighth.Value) >= lows.Length / 40;
        return isSpread ? lows.Length >= MinCountToBeSure : null;
    }
}
