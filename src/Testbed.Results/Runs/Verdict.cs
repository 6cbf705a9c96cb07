namespace Testbed.Results;

/// <summary>A run's result in a sentence, which the terminal and the report lead with.</summary>
internal static class Verdict
{
    /// <summary>Null where no achieved rate was measured.</summary>
    public static string? Of(RunSummary summary)
    {
        if (summary.Trials is not [{ AchievedRate: { } rate } main, ..])
        {
            return null;
        }

        var achieved = $"{main.Algorithm} achieved {rate:0.00} bit/s/Hz";
        var isBaseline = main.GainInterval is [0, 0];
        if (main.Gain is not { } gain || isBaseline)
        {
            var advice = isBaseline || main.Algorithm == "uniform" ? "" : $" To measure its gain over uniform power, {Remedy(summary)}.";
            return $"{achieved}{InBrackets(main.AchievedRateInterval)}.{advice}";
        }

        return main.GainInterval switch
        {
            [> 0, _] => $"{achieved}, {Small(gain)} more than uniform power{InBrackets(main.GainInterval)}.",
            [var low, < 0 and var high] => $"{achieved}, {Small(-gain)} less than uniform power{InBrackets([-high, -low])}.",
            [_, _] =>
                $"{achieved}, and its difference from uniform power, {Small(gain)}{InBrackets(main.GainInterval)}, is not significant.",
            _ =>
                $"{achieved}, and the frames are too few to tell whether its difference from uniform power, {Small(gain)}, is significant.",
        };
    }

    /// <summary>"low to high"; null where there is no interval.</summary>
    public static string? Range(IReadOnlyList<double>? interval) =>
        interval is [var low, var high] ? $"{Small(low)} to {Small(high)}" : null;

    /// <summary>A replay can measure only what was sent.</summary>
    private static string Remedy(RunSummary summary) =>
        summary.Replay is null ? "add --compare uniform" : "record and replay with --compare uniform";

    private static string InBrackets(IReadOnlyList<double>? interval) => Range(interval) is { } range ? $" (95% interval {range})" : "";

    /// <summary>A gain near zero needs a third decimal. Adding zero turns −0 into 0.</summary>
    private static string Small(double value) => Math.Abs(value) < 0.1 ? $"{Math.Round(value, 3) + 0.0:0.000}" : $"{value:0.00}";
}
