using System.Globalization;
using System.Text.RegularExpressions;

namespace Testbed.Text;

/// <summary>The kinds of number that people write with a unit.</summary>
internal enum Unit
{
    None,
    Hertz,
    SamplesPerSecond,
    Seconds,
    Decibels,
}

/// <summary>Reads numbers as people type them: "2.4GHz", "2400 MHz", "1 MS/s", "5 ms", 2.4e9.</summary>
internal static partial class Quantity
{
    /// <summary>Parses to base units. <paramref name="what"/> opens the message when the text is not a number.</summary>
    public static double Parse(string text, Unit unit, string what)
    {
        var match = Shape().Match(text.Trim().Replace('\u2212', '-'));
        var digits = match.Groups["digits"].Value.Replace("_", "", StringComparison.Ordinal);
        if (digits.Contains(',', StringComparison.Ordinal))
        {
            throw new InputException(
                $"{what}: the comma in \"{text}\" could be a decimal mark or a thousands separator. "
                + "Write a decimal point and no separators.");
        }

        if (!double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) || !double.IsFinite(value)
            || Exponent(match.Groups["unit"].Value.ToLowerInvariant(), unit) is not { } exponent)
        {
            throw new InputException($"{what}: \"{text}\" is not {Example(unit)}.");
        }

        // Scaling in decimal makes "2.437 GHz" the same double as 2.437e9.
        return exponent != 0 && Math.Abs(value) < 1e15
            ? (double)((decimal)value * (decimal)Math.Pow(10, exponent))
            : value * Math.Pow(10, exponent);
    }

    private static int? Exponent(string suffix, Unit unit) => (unit, suffix) switch
    {
        (_, "") or (Unit.Decibels, "db" or "dbfs") or (Unit.Seconds, "s" or "sec") => 0,
        (Unit.Seconds, "ms") => -3,
        (Unit.Seconds, "us" or "µs" or "μs") => -6,
        (Unit.Seconds, "ns") => -9,
        (Unit.Hertz or Unit.SamplesPerSecond, _) => (unit == Unit.Hertz ? HertzSuffix() : RateSuffix()).Replace(suffix, "") switch
        {
            "" => 0,
            "k" => 3,
            "m" => 6,
            "g" => 9,
            _ => null,
        },
        _ => null,
    };

    private static string Example(Unit unit) => unit switch
    {
        Unit.Hertz => "a frequency such as \"2.4 GHz\" or 2.4e9",
        Unit.SamplesPerSecond => "a sample rate such as \"1 MS/s\" or 1e6",
        Unit.Seconds => "a time such as \"5 ms\" or 0.005",
        Unit.Decibels => "a level such as -18 or \"-18 dB\"",
        _ => "a finite number",
    };

    [GeneratedRegex(@"^(?<digits>[+-]?[0-9.,_]+([eE][+-]?[0-9]+)?)\s*(?<unit>\S*)$")]
    private static partial Regex Shape();

    [GeneratedRegex("hz$")]
    private static partial Regex HertzSuffix();

    [GeneratedRegex("(hz|s/s|sa/s|sps)$")]
    private static partial Regex RateSuffix();
}
