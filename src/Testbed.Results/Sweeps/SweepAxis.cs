using Testbed.Text;

namespace Testbed.Results.Sweeps;

/// <summary>A key of the experiment and the values that it takes, each as --set would give it.</summary>
internal sealed class SweepAxis
{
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

        var values = ValueList.Parse(parts[1], origin);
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
        if (Unquote(value) is not [(>= '0' and <= '9') or '-' or '+' or '.' or '\u2212', ..])
        {
            return null;
        }

        foreach (var unit in Enum.GetValues<Unit>())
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
}
