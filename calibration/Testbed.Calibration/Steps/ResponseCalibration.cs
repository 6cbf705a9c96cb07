using Testbed.Calibration.Profiles;
using Testbed.Calibration.Results;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Calibration.Steps;

/// <summary>
/// What the array and reciprocity steps share: measure each chain's response, reopen the radios, and measure what is left.
/// A device whose phases come back different is stored with none.
/// </summary>
/// <param name="context">Where the results go.</param>
/// <param name="kind">What is stored.</param>
/// <param name="name">Opens the name of each quantity.</param>
/// <param name="measure">Measures every chain, with soundings of the given length.</param>
internal sealed class ResponseCalibration(
    StepContext context, Kind kind, string name, Func<int, Dictionary<(Node Node, int Channel), Response>> measure)
{
    private const double MaxPhaseErrorDegrees = 6;
    private const double MinJumpDegrees = 10;
    private const double SureDeviations = 6;

    public int Reopenings { get; init; } = 1;

    /// <summary>Multiplies the limits.</summary>
    public double Slack { get; init; } = 1;

    /// <summary>What to do about a signal that is too weak.</summary>
    public string WeakRemedy { get; init; } = "Raise the gains or calibration.samples.";

    public void Run()
    {
        var before = context.Verifies ? null : Precisely();
        var after = before is null ? Precisely() : Store(before);
        foreach (var ((node, channel), again) in after)
        {
            var stored = Stored(node, channel);
            var first = before?[(node, channel)];
            var options = context.Options;
            Figure Of(string quantity, string unit) => new(node.Name, channel, $"{name}_{quantity}", unit);
            var phase = Of("phase", "deg").Error(first?.PhaseDegrees, Turn(again, stored), Slack * options.MaxPhaseDegrees);
            context.Add(Of("gain", "dB").Error(first?.GainDb, again.GainDb.Minus(stored?.GainDb ?? default), Slack * options.MaxGainDb));
            if (channel != node.Channels[0])
            {
                context.Add(stored is { PhaseDegrees: null } ? phase with { After = null, Limit = null, Status = StepStatus.Void } : phase);
                context.Add(Of("delay", "samples").Error(
                    first?.DelaySamples,
                    again.DelaySamples.Minus(stored?.DelaySamples ?? default),
                    Slack * options.MaxDelaySamples));
            }

            var shown = first is null ? again : stored!;
            var response = new CalibratedResponse(shown.GainDb.Value, shown.PhaseDegrees?.Value, shown.DelaySamples.Value);
            context.Findings.NoteChannel(
                node, channel, found => kind == Kind.Reciprocity ? found with { Reciprocity = response } : found with { Chain = response });
        }
    }

    private static Estimate Turn(Response now, Response? then) => now.PhaseDegrees!.Value.Minus(then?.PhaseDegrees ?? default).Wrapped(360);

    private RigDevice Device(Node node) => context.Rig.Devices.First(device => device.Name == node.DeviceName);

    /// <summary>The stored response, against the channel that is first in this experiment.</summary>
    private Response? Stored(Node node, int channel)
    {
        Response? Of(Node owner, int index) => context.Stored(kind, Device(owner), index)?.Response;
        var gainOwner = kind == Kind.ReceiveChain ? context.Bench.Experiment.Receivers[0] : node;
        return (Of(node, channel), Of(node, node.Channels[0]), Of(gainOwner, gainOwner.Channels[0])) is ({ } own, { } first, { } gainFirst)
            ? new(
                own.GainDb.Minus(gainFirst.GainDb),
                first.PhaseDegrees is { } turn ? own.PhaseDegrees?.Minus(turn).Wrapped(360) : null,
                own.DelaySamples.Minus(first.DelaySamples))
            : null;
    }

    private Dictionary<(Node Node, int Channel), Response> Precisely()
    {
        var responses = measure(context.Options.Samples);
        foreach (var ((node, channel), response) in responses)
        {
            var errorDegrees = response.PhaseDegrees!.Value.Uncertainty;
            if (!(errorDegrees < MaxPhaseErrorDegrees))
            {
                throw new RunFailedException($"the phase of {node.Name} channel {channel} is uncertain by {errorDegrees:0.#}°: "
                    + $"the signal is too weak. {WeakRemedy}");
            }
        }

        return responses;
    }

    /// <summary>Returns the first measurement after reopening.</summary>
    private Dictionary<(Node Node, int Channel), Response> Store(Dictionary<(Node Node, int Channel), Response> before)
    {
        var later = Enumerable.Range(0, Reopenings).Select(count =>
        {
            context.Bench.Reopen();
            return count == 0 ? Precisely() : measure(context.Options.Samples / 8);
        }).ToList();
        var jumping = later.SelectMany(responses => responses)
            .Where(entry => Turn(entry.Value, before[entry.Key]) is var turn
            && Math.Abs(turn.Value) > Math.Max(MinJumpDegrees, SureDeviations * turn.Uncertainty))
            .Select(entry => entry.Key.Node).Distinct().ToList();
        foreach (var node in jumping)
        {
            context.Log.Warning(
                "The {Step} phases of {Node} did not repeat after it was reopened, so they are not stored", kind.Step, node.Name);
        }

        foreach (var ((node, channel), response) in before)
        {
            context.Store(kind, Device(node), channel, response: jumping.Contains(node) ? response with { PhaseDegrees = null } : response);
        }

        return later[0];
    }
}
