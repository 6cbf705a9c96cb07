using System.Numerics;

namespace Testbed.Calibration.Profiles;

/// <summary>What was measured of one chain at one frequency: a complex value or a response, according to its kind.</summary>
internal sealed record Entry(ChainKey Key, double FrequencyHz, DateTime Measured)
{
    private const double MaxPhaseStepDegrees = 90;

    public ComplexEstimate? Value { get; init; }

    public Response? Response { get; init; }

    /// <summary>The straight line to another entry. Curvature is unknown, so a quarter of the step is added to each uncertainty.</summary>
    public Entry Towards(Entry next, double frequencyHz)
    {
        var share = (frequencyHz - FrequencyHz) / (next.FrequencyHz - FrequencyHz);
        Estimate Step(Estimate from, Estimate to, double step) =>
            new(from.Value + (share * step), Math.Max(from.Uncertainty, to.Uncertainty) + (Math.Abs(step) / 4));
        Estimate Along(Estimate from, Estimate to) => Step(from, to, to.Value - from.Value);
        Estimate? Turn(Estimate? from, Estimate? to) =>
            (from, to) is ({ } a, { } b) && b.Minus(a).Wrapped(360).Value is var step and > -MaxPhaseStepDegrees and < MaxPhaseStepDegrees
                ? Step(a, b, step).Wrapped(360)
                : null;
        return new(Key, frequencyHz, Measured < next.Measured ? Measured : next.Measured)
        {
            Value = (Value, next.Value) is ({ } low, { } high)
                ? new(
                    low.Value + (share * (high.Value - low.Value)),
                    Math.Max(low.Uncertainty, high.Uncertainty) + (Complex.Abs(high.Value - low.Value) / 4))
                : null,
            Response = (Response, next.Response) is ({ } lower, { } upper)
                ? new(
                    Along(lower.GainDb, upper.GainDb),
                    Turn(lower.PhaseDegrees, upper.PhaseDegrees),
                    Along(lower.DelaySamples, upper.DelaySamples))
                : null,
        };
    }
}
