using System.Globalization;
using System.Text.RegularExpressions;
using Testbed.Text;

namespace Testbed.Results.Sweeps;

/// <summary>A key of the experiment and the values that it takes, each as --set would give it.</summary>
internal sealed partial class SweepAxis
{
    private const string RangeForm = "Write a range as FIRST..LAST:STEP, such as -10..10:5 or \"1..5:2 MHz\".";
    private const string Quantified = @"(?<number>[+-]?[0-9]*\.?[0-9]+(e[+-]?[0-9]+)?)\s*(?<unit>[\p{L}/]*)";
    private const decimal MaxRangeNumber = 1e15m;
    private const decimal MinStep = 1e-12m;

    public SweepAxis(string key, IReadOnlyList<string> values)
    {
        Key = key;
        Values = values;
        double?[] numbers = [.. values.Select(ToNumber)];
        Numbers = numbers.Contains(null) ? null : [.. numbers.OfType<double>()];
    }

    public string Key { get; }

    public IReadOnlyList<string> Values { get; }

    /// <summary>The values in base units; null unless all are numbers.</summary>
    public IReadOnlyList<double>? Numbers { get; }

    /// <summary>Reads KEY=VALUE,VALUE,... where a value may be a range.</summary>
    public static SweepAxis Parse(string text)
    {
        var origin = $"--vary {text}";
        var parts = text.Split('=', 2, StringSplitOptions.TrimEntries);
        if (parts is not [{ Length: > 0 }, { Length: > 0 }])
        {
            throw new InputException($"{origin}: write KEY=VALUES, such as learner.algorithm=mxl,iwf or user.snr_db=-10..10:5.");
        }

        var items = Split(parts[1]) is [['[', .. var inner, ']']] ? Split(inner) : Split(parts[1]);
        string[] values = [.. items.SelectMany(item => Expand(item, origin)).Take(Limits.SweepCells + 1)];
        if (values.Length > Limits.SweepCells)
        {
            throw new InputException($"{origin}: these are more than the limit of {Limits.SweepCells} values. Take a larger step.");
        }

        var axis = new SweepAxis(KeyOf(parts[0]), values);
        var alike = Enumerable.Range(0, values.Length).GroupBy(axis.Cell, StringComparer.OrdinalIgnoreCase);
        if (alike.FirstOrDefault(same => same.Count() > 1) is { } twice)
        {
            throw new InputException(
                $"{origin}: {values[twice.Last()]} is there twice. "
                + "Give each value once, with a decimal point in numbers; --seeds repeats a point.");
        }

        return axis;
    }

    /// <summary>The key of KEY=VALUE, in one spelling.</summary>
    public static string KeyOf(string setting) =>
        string.Join('.', setting.Split('=')[0].ToLowerInvariant().Split('.', StringSplitOptions.TrimEntries).Where(part => part != "*"));

    /// <summary>A value for people to read.</summary>
    public string Label(int index) => Unquote(Values[index]);

    /// <summary>A value for the CSV file.</summary>
    public string Cell(int index) => Numbers is null ? Csv.Text(Label(index)) : Csv.Number(Numbers[index]);

    private static string Unquote(string value) => value is ['"', .., '"'] or ['\'', .., '\''] ? value[1..^1] : value;

    private static double? ToNumber(string value)
    {
        foreach (var unit in Unquote(value) is [(>= '0' and <= '9') or '-' or '+' or '.' or '\u2212', ..] ? Enum.GetValues<Unit>() : [])
        {
            try
            {
                return Quantity.Parse(Unquote(value), unit, value);
            }
            catch (InputException)
            {
                // It may have the next kind of unit.
            }
        }

        return null;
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
            if (quote is not null || text[at] is '"' or '\'')
            {
                quote = quote is null ? text[at] : quote == text[at] ? null : quote;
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
