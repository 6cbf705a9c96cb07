using System.Globalization;
using System.Text.RegularExpressions;

namespace Testbed.Results.Sweeps;

/// <summary>Reads the values of a --vary: a list, in brackets or not, whose items may be ranges.</summary>
internal static partial class ValueList
{
    private const string RangeForm = "Write a range as FIRST..LAST:STEP, such as -10..10:5 or \"1..5:2 MHz\".";
    private const string Quantified = @"(?<number>[+-]?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?)\s*(?<unit>[\p{L}/]*)";
    private const decimal MaxRangeNumber = 1e15m;
    private const decimal MinStep = 1e-12m;

    /// <summary><paramref name="origin"/> opens the message when the text is not such a list.</summary>
    public static string[] Parse(string text, string origin)
    {
        var items = Split(text) is [['[', .. var inner, ']']] ? Split(inner) : Split(text);
        string[] values = [.. items.SelectMany(item => Expand(item, origin)).Take(Limits.SweepCells + 1)];
        if (values.Length > Limits.SweepCells)
        {
            throw new InputException($"{origin}: these are more than the limit of {Limits.SweepCells} values. Take a larger step.");
        }

        return values;
    }

    /// <summary>Splits at the commas outside quotes and brackets.</summary>
    private static List<string> Split(string text)
    {
        var items = new List<string>();
        var start = 0;
        var depth = 0;
        var quote = (char?)null;
        for (var at = 0; at < text.Length; at++)
        {
            if (quote is not null)
            {
                quote = text[at] == quote ? null : quote;
            }
            else if (text[at] is '"' or '\'')
            {
                quote = text[at];
            }
            else if (text[at] == ',' && depth == 0)
            {
                items.Add(text[start..at].Trim());
                start = at + 1;
            }
            else
            {
                depth += text[at] switch { '[' or '{' => 1, ']' or '}' => -1, _ => 0 };
            }
        }

        return [.. items, text[start..].Trim()];
    }

    private static IEnumerable<string> Expand(string item, string origin)
    {
        if (Range().Match(item.Replace('\u2212', '-')) is not { Success: true } range)
        {
            if (item.Length == 0)
            {
                throw new InputException($"{origin}: a value is empty. Remove the spare comma.");
            }

            if (OtherRange().IsMatch(item))
            {
                throw new InputException($"{origin}: {item} is not a range. {RangeForm}");
            }

            return [item];
        }

        // Decimal arithmetic makes 0..1:0.1 give 0.3, and end on 1.
        var units = range.Groups["unit"].Captures.Select(unit => unit.Value)
            .Where(unit => unit.Length > 0)
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .ToArray();
        decimal[] numbers = [.. range.Groups["number"].Captures.Select(number => RangeNumber(number.Value, origin))];
        var first = numbers[0];
        var last = numbers[1];
        var step = numbers is [_, _, var given] ? Math.Abs(given) : 1;
        if (units.Length > 1 || step < MinStep)
        {
            throw new InputException($"{origin}: a range needs one unit and a step above zero. {RangeForm}");
        }

        var count = (int)Math.Min(Math.Abs(last - first) / step, Limits.SweepCells) + 1;
        var signedStep = Math.Sign(last - first) * step;
        string Text(decimal value) => FormattableString.Invariant($"{value:0.############} {units.FirstOrDefault()}").Trim();
        return Enumerable.Range(0, count).Select(index => Text(first + (index * signedStep)));
    }

    private static decimal RangeNumber(string text, string origin)
    {
        if (!decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) || Math.Abs(value) >= MaxRangeNumber)
        {
            throw new InputException($"{origin}: {text} is too large for a range.");
        }

        return value;
    }

    [GeneratedRegex($@"^{Quantified}\s*\.\.\s*{Quantified}(\s*:\s*{Quantified})?$", RegexOptions.IgnoreCase)]
    private static partial Regex Range();

    // MATLAB and Python order start, step and stop differently, so neither is guessed.
    [GeneratedRegex(@"^[+-]?[0-9][0-9.e+-]*(:|\.\.)[0-9.e:+-]*$")]
    private static partial Regex OtherRange();
}
