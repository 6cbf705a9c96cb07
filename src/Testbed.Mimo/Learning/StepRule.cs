using System.Globalization;

namespace Testbed.Mimo.Learning;

internal enum StepKind
{
    Automatic,
    Constant,
    Power,
    Horizon,
    Cut,
}

/// <summary>A step-size rule as the user wrote it.</summary>
/// <param name="Kind">Which rule.</param>
/// <param name="Size">γ.</param>
/// <param name="Shape">The exponent a of γ/n^a, or the factor of a cut.</param>
internal sealed record StepRule(StepKind Kind, double Size = 0, double Shape = 0)
{
    public const string Forms = "auto, a constant such as 0.5, a decay such as 2/n or 2/n^0.6, horizon, or cut:G[:FACTOR] such as cut:8";
    private const double LargestSize = 1e12;

    /// <summary>Reads a rule. <paramref name="what"/> opens the message when the text is not one.</summary>
    public static StepRule Parse(string text, string what)
    {
        var rule = text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant();
        return rule.Split(':') switch
        {
            ["auto" or "automatic"] => new(StepKind.Automatic),
            ["horizon"] => new(StepKind.Horizon),
            ["constant", var size] => new(StepKind.Constant, Gamma(size)),
            ["cut", var size] => new(StepKind.Cut, Gamma(size), 0.5),
            ["cut", var size, var factor] => new(StepKind.Cut, Gamma(size), Fraction(factor, "the factor of a cut")),
            _ => rule.Split("/n") switch
            {
                [var size, ""] => new(StepKind.Power, Gamma(size), 1),
                [var size, ['^', .. var exponent]] => new(StepKind.Power, Gamma(size), Fraction(exponent, "the exponent")),
                _ => new(StepKind.Constant, Gamma(rule)),
            },
        };

        double Number(string digits)
        {
            if (double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
            {
                return value;
            }

            throw new InputException($"{what}: \"{text}\" is not a step rule. Write {Forms}.");
        }

        double Gamma(string digits)
        {
            if (Number(digits) is > 0 and <= LargestSize and var value)
            {
                return value;
            }

            throw new InputException($"{what}: the step in \"{text}\" must be above 0 and at most 1e12.");
        }

        double Fraction(string digits, string name)
        {
            if (Number(digits) is > 0 and <= 1 and var value)
            {
                return value;
            }

            throw new InputException($"{what}: {name} in \"{text}\" must be above 0 and at most 1.");
        }
    }
}
