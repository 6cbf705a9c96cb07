using Testbed.Reports.Plotting;
using Testbed.Reports.Runs;
using Testbed.Results.Sweeps;

namespace Testbed.Reports.Sweeps;

/// <summary>The axes of a sweep's plots, named after its keys and columns.</summary>
internal static class SweepAxes
{
    private const double LogarithmicSpan = 50;
    private const double LogarithmicMargin = 1.2;

    private static readonly (string Ending, string Unit)[] Units =
    [
        ("_dbfs", "dBFS"), ("_db", "dB"), ("_hz", "Hz"), ("_mps", "m/s"), ("_ppm", "ppm"), ("_samples", "samples"),
        ("frequency", "Hz"), ("bandwidth", "Hz"), ("sample_rate", "S/s"), ("period", "s"), ("_time", "s"),
    ];

    /// <summary>Where the key's values lie on the axis; null where they are categories.</summary>
    public static IReadOnlyList<double>? Positions(SweepAxis axis) => axis.Values.Count > 1 ? axis.Numbers : null;

    public static ChartAxis Across(SweepAxis axis)
    {
        if (Positions(axis) is not { } numbers)
        {
            return new(axis.Key)
            {
                Categories = [.. axis.Values.Select((_, index) => axis.Label(index))],
                CategoryCells = [.. axis.Values.Select((_, index) => axis.Cell(index))],
            };
        }

        // Values that grow by a factor, not by a step, would crowd at the left.
        double[] sorted = [.. numbers.Order()];
        var unit = Array.Find(Units, known => axis.Key.EndsWith(known.Ending, StringComparison.Ordinal)).Unit;
        var isWide = sorted[0] > 0 && sorted[^1] >= LogarithmicSpan * sorted[0];
        var isCrowded = sorted[sorted.Length / 2] < sorted[^1] / 4;
        if (isWide && isCrowded && unit is not ("dB" or "dBFS"))
        {
            return new(axis.Key, unit)
            {
                Logarithmic = true,
                Minimum = sorted[0] / LogarithmicMargin,
                Maximum = sorted[^1] * LogarithmicMargin,
            };
        }

        var margin = (sorted[^1] - sorted[0]) / 40;
        return new(axis.Key, unit) { Minimum = sorted[0] - margin, Maximum = sorted[^1] + margin };
    }

    public static ChartAxis Up(SweepColumn column) => column.Name switch
    {
        "gain_share" or "steady_gain_share" => TimeFigures.GainShare,
        "rate" or "steady_rate" => TimeFigures.SumRate,
        "gain" => new("Gain over uniform power", TimeFigures.SumRate.Unit),
        "throughput_bps" => new("Throughput", "bit/s"),
        "frames_used" or "frames_dropped" => new(InWords(column.Name)),
        _ => new(InWords(column.Name), TimeFigures.SumRate.Unit),
    };

    private static string InWords(string name) => char.ToUpperInvariant(name[0]) + name[1..].Replace('_', ' ');
}
