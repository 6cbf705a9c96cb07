using System.Text.RegularExpressions;

namespace Testbed.Captures.Reading;

/// <summary>How one component of a sample is stored.</summary>
internal enum NumberKind
{
    Float = 'f',
    Signed = 'i',
    Unsigned = 'u',
}

/// <summary>A SigMF datatype, or the 24-bit one that only WAV files have. <paramref name="Bits"/> is per component.</summary>
internal sealed partial record SampleType(bool IsComplex, NumberKind Kind, int Bits, bool IsBigEndian = false)
{
    public const string Grammar =
        "r or c, then f32, f64, i32, i16, u32 or u16 with _le or _be, or i8 or u8; for example cf32_le, ci16_le or cu8";

    public static SampleType Cf32 { get; } = new(true, NumberKind.Float, 32);

    public static SampleType Ci16 { get; } = new(true, NumberKind.Signed, 16);

    public int Components => IsComplex ? 2 : 1;

    public int Bytes => Components * Bits / 8;

    /// <summary>The magnitude from which a component counts as clipped: the largest positive code, or 1 for floats.</summary>
    public float ClipLevel => Kind == NumberKind.Float ? 1 : (float)(1 - Math.ScaleB(1, 1 - Bits));

    /// <summary>Reads a SigMF name in any letter case. A missing byte order is little-endian.</summary>
    public static SampleType? FromSigmf(string text)
    {
        var parts = SigmfName().Match(text.Trim().ToLowerInvariant()).Groups;
        if (!parts[0].Success)
        {
            return null;
        }

        var bits = int.Parse(parts[2].ValueSpan[1..], provider: null);
        return new(parts[1].Value == "c", (NumberKind)parts[2].Value[0], bits, bits > 8 && parts[3].Value == "_be");
    }

    /// <summary>Also reads the names that other programs use in options and file extensions.</summary>
    public static SampleType? FromAnyName(string text) => FromSigmf(text.Trim().ToLowerInvariant() switch
    {
        "fc32" or "cfile" or "complex" or "complex64" => "cf32",
        "fc64" or "complex128" => "cf64",
        "cs32" or "sc32" => "ci32",
        "cs16" or "sc16" or "complex32s" => "ci16",
        "cs8" or "sc8" or "complex16s" => "ci8",
        "complex16u" => "cu8",
        "f32" => "rf32",
        "f64" => "rf64",
        "s16" => "ri16",
        "s8" => "ri8",
        var other => other,
    });

    public override string ToString() => $"{(IsComplex ? 'c' : 'r')}{(char)Kind}{Bits}{(Bits == 8 ? "" : IsBigEndian ? "_be" : "_le")}";

    [GeneratedRegex(@"^([cr])(f32|f64|i32|i16|u32|u16|i8|u8)(_le|_be)?\z")]
    private static partial Regex SigmfName();
}
