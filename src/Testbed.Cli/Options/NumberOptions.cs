using System.CommandLine;
using Testbed.Text;

namespace Testbed.Cli.Options;

/// <summary>Reads options that hold numbers as people type them. An option that is not given reads as null.</summary>
internal static class NumberOptions
{
    public static double? Number(this ParseResult parsed, Option<string?> option, Unit unit) =>
        parsed.GetValue(option) is { } text ? Quantity.Parse(text, unit, option.Name) : null;

    public static double? Number(this ParseResult parsed, Option<string?> option, double min, double max, Unit unit = Unit.None)
    {
        var number = parsed.Number(option, unit);
        if (number < min || number > max)
        {
            throw new InputException($"{option.Name}: {parsed.GetValue(option)!.Trim()} is out of range. Choose from {min} to {max}.");
        }

        return number;
    }

    public static int? Integer(this ParseResult parsed, Option<string?> option, int min, int max) =>
        parsed.Number(option, min, max) is { } number ? Whole(option.Name, number) : null;

    public static int Whole(string name, double number)
    {
        if (!double.IsInteger(number) || Math.Abs(number) > int.MaxValue)
        {
            throw new InputException($"{name}: {number} is {(double.IsInteger(number) ? "far too large" : "not a whole number")}.");
        }

        return (int)number;
    }
}
