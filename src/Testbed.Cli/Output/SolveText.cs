using Testbed.Results;

namespace Testbed.Cli.Output;

/// <summary>The results of solve as lines for people.</summary>
internal static class SolveText
{
    // A channel at a raw path loss has rates far below the last decimal.
    private const double TinyRate = 1e-4;

    public static IEnumerable<string> Lines(SolveSummary result)
    {
        var varies = result.Capacities is not null;
        var ending = result.StoppedOn switch
        {
            "gap" => "reached the gap after",
            "interrupt" => "interrupted after",
            "error" => "failed after",
            _ => "completed",
        };
        yield return $"{result.Algorithm}: {ending} {result.Iterations} iterations{(varies ? ", scored causally as means over time" : "")}";
        foreach (var (name, value) in result.Iterations > 0 ? Figures(result) : [])
        {
            yield return $"  {name,-22} {value}";
        }

        if (result.Output is not null)
        {
            yield return $"  {"results",-22} {result.Output}";
        }
    }

    /// <summary>Against a gain of next to nothing, a loss of next to nothing would read as a large share.</summary>
    private static string Share(SolveSummary result)
    {
        var isMeaningful = result.GainShare >= 0 || result.HasWorthwhileGain;
        return isMeaningful ? SummaryText.Number(result.GainShare) : "none: there is too little to gain over uniform power";
    }

    private static IEnumerable<(string Name, string Value)> Figures(SolveSummary result)
    {
        var isTiny = result.Capacity is > 0 and < TinyRate;
        string Rate(double? value) => $"{(isTiny && value is { } number ? $"{number:0.000e+0}" : SummaryText.Number(value, 6))} bit/s/Hz";
        yield return ("rate", Rate(result.Rate));
        yield return ("uniform power", Rate(result.UniformRate));
        yield return ("capacity", Rate(result.Capacity));
        yield return ("gain share", result.Loss is { } loss ? $"none: the rate is {Rate(loss)} below uniform power" : Share(result));
        yield return ("normalised throughput", SummaryText.Number(result.NormalizedThroughput));
        if (result.ErgodicRate is not null)
        {
            yield return ("ergodic rate", Rate(result.ErgodicRate));
            yield return ("ergodic capacity", Rate(result.ErgodicCapacity));
        }
        else
        {
            yield return ("duality gap", Rate(result.DualityGap));
            yield return ("Nash gap", Rate(result.NashGap));
        }

        if (result.Guarantee is { } guarantee)
        {
            yield return ("step-weighted average", Rate(guarantee.WeightedAverageRate));
            var isVacuous = guarantee.GuaranteedRate < 0;
            yield return ("Theorem 1 guarantees", isVacuous ? "nothing: its bound is below zero" : Rate(guarantee.GuaranteedRate));
        }

        yield return (
            "users, decoded alone", $"{string.Join(' ', result.Users.Select(user => SummaryText.Number(user.Rate, 3)))} bit/s/Hz");
    }
}
