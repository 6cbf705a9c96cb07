using Testbed.Results;

namespace Testbed.Calibration.Results;

/// <summary>One quantity of one node or channel, before and after its correction.</summary>
internal sealed record Figure(string Node, int? Channel, string Quantity, string Unit)
{
    private const double SureDeviations = 4;
    private const double Tiny = 1e-10;

    public string Step { get; init; } = "";

    public double FrequencyHz { get; init; }

    public double? Before { get; init; }

    public double? After { get; init; }

    public double? Uncertainty { get; init; }

    public double? Limit { get; init; }

    public string Status { get; init; } = "measured";

    public string Subject => Channel is null ? Node : $"{Node} channel {Channel}";

    /// <summary>A value that nothing corrects or limits.</summary>
    public Figure Reading(double value, double? uncertainty = null) => this with { Before = value, Uncertainty = uncertainty };

    /// <summary>An unwanted amplitude, shown in decibels.</summary>
    public Figure Residue(ComplexEstimate? before, ComplexEstimate after, double limitDb)
    {
        // The correction has an error of its own, about as large as this measurement's.
        static double Db(double amplitude) => Decibels.FromAmplitude(Math.Max(amplitude, Tiny));
        var error = double.Hypot(after.Uncertainty, (before ?? after).Uncertainty);
        return this with
        {
            Before = before is { } known ? Db(known.Value.Magnitude) : null,
            After = Db(after.Value.Magnitude),
            Uncertainty = Db(error),
            Limit = limitDb,
            Status = Judge(after.Value.Magnitude, error, Decibels.ToAmplitude(limitDb)),
        };
    }

    /// <summary>An error of either sign.</summary>
    public Figure Error(Estimate? before, Estimate after, double limit) =>
        this with
        {
            Before = before?.Value,
            After = after.Value,
            Uncertainty = after.Uncertainty,
            Limit = limit,
            Status = Judge(Math.Abs(after.Value), after.Uncertainty, limit),
        };

    public CalibrationFigure ToStored() => new()
    {
        Step = Step,
        Node = Node,
        Channel = Channel,
        FrequencyHz = FrequencyHz,
        Quantity = Quantity,
        Unit = Unit,
        Before = Before,
        After = After,
        Uncertainty = Uncertainty,
        Limit = Limit,
        Status = Status,
    };

    private static string Judge(double size, double error, double limit)
    {
        if (size <= limit && error <= limit)
        {
            return StepStatus.Pass;
        }

        return size <= limit + (SureDeviations * error) ? StepStatus.Inconclusive : StepStatus.Fail;
    }
}
