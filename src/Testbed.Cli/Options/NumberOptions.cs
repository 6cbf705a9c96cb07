using System.CommandLine;
using Testbed.Text;

namespace Testbed.Cli.Options;

/// <summary>Options that hold numbers as people type them, read with a range so that a mistake names its option and remedy.</summary>
internal static class NumberOptions
{
    public static Option<string?> Create(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    /// <summary>Null when the option is not given.</summary>
    public static double? Number(this ParseResult parsed, Option<string?> option, double least, double most, Unit unit = Unit.None) =>
        parsed.GetValue(option) is { } text ? InRange(option, text, least, most, unit) : null;

    public static int? Integer(this ParseResult parsed, Option<string?> option, int least, int most) =>
        parsed.Number(option, least, most) is { } number ? Whole(option, number) : null;

    /// <summary>A list with commas between its numbers.</summary>
    public static double[]? Numbers(this ParseResult parsed, Option<string?> option, double least, double most, Unit unit = Unit.None) =>
        parsed.GetValue(option)?.Split(',').Select(text => InRange(option, text, least, most, unit)).ToArray();

    public static int[]? Integers(this ParseResult parsed, Option<string?> option, int least, int most) =>
        parsed.Numbers(option, least, most)?.Select(number => Whole(option, number)).ToArray();

    /// <summary>One of a few words, in any letter case.</summary>
    public static string? Choice(this ParseResult parsed, Option<string?> option, params IReadOnlyList<string> choices)
    {
        if (parsed.GetValue(option) is not { } text)
        {
            return null;
        }

        return choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"{option.Name}: \"{text}\" is not known. Choose from {string.Join(", ", choices)}.");
    }

    /// <summary>Refuses options that would be ignored. <paramref name="why"/> follows the option's name.</summary>
    public static void Refuse(this ParseResult parsed, string why, params Option<string?>[] options)
    {
        if (options.FirstOrDefault(option => parsed.GetValue(option) is not null) is { } given)
        {
            throw new InputException($"{given.Name} {why}");
        }
    }

    private static double InRange(Option option, string text, double least, double most, Unit unit)
    {
        var number = Quantity.Parse(text, unit, option.Name);
        if (number >= least && number <= most)
        {
            return number;
        }

        throw new InputException($"{option.Name}: {text.Trim()} is out of range. Choose from {least} to {most}.");
    }

    private static int Whole(Option option, double number)
    {
        if (double.IsInteger(number))
        {
            return (int)number;
        }

        throw new InputException($"{option.Name}: {number} is not a whole number.");
    }
}
