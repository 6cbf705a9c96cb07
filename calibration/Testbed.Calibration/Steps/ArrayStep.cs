using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Results;
using Testbed.Experiments;

namespace Testbed.Calibration.Steps;

/// <summary>
/// Each receive chain's gain, phase and delay, with the first user's first antenna split to all of them. Between devices only the
/// gain lasts: each retune draws a new LO phase, and each start a new clock offset.
/// </summary>
internal static class ArrayStep
{
    private const double MaxSpreadDb = 15;

    public static void Run(StepContext context)
    {
        var isFirst = true;
        new ResponseCalibration(context, Kind.ReceiveChain, "chain", Measure) { Reopenings = context.Options.Reopenings }.Run();

        Dictionary<(Node Node, int Channel), Response> Measure(int samples)
        {
            var bench = context.Bench;
            var source = context.Rig.Users[0];
            var sounding = bench.Sounding(Sounding.Each(1), samples, source.User!.PowerDbfs);
            return bench.During(bench.Setup(source), session =>
            {
                var heard = Sound(context, session, sounding);
                if (isFirst && heard.Length > 1)
                {
                    CompareDevices(context, heard, Sound(context, session, sounding));
                }

                isFirst = false;
                return Responses(context, heard);
            });
        }
    }

    private static Reception[] Sound(StepContext context, Session session, Sounding sounding)
    {
        var hearing = new Hearing();
        var receivers = context.Rig.Receivers;
        var heard = hearing.Sound(session, context.Rig.Users[0], receivers, sounding);
        hearing.RequireAll();

        // An open port still picks up a little from its neighbours.
        var chains = receivers.Zip(heard)
            .SelectMany(pair => pair.First.Receiver!.Channels.Select(
                (channel, antenna) => (pair.First.Name, Channel: channel, Power: pair.Second!.Power(antenna, 0))))
            .ToList();
        var weakest = chains.MinBy(chain => chain.Power);
        if (Decibels.FromPower(chains.Max(chain => chain.Power) / weakest.Power) is var spreadDb && spreadDb < MaxSpreadDb)
        {
            return [.. heard.OfType<Reception>()];
        }

        throw new RunFailedException(
            $"{weakest.Name} channel {weakest.Channel} gets {spreadDb:0} dB less than the strongest chain. "
            + "Look for a missing cable between it and the splitter.");
    }

    /// <summary>Each chain's gain against the array's first chain, and its phase and delay against its own device's first.</summary>
    private static Dictionary<(Node Node, int Channel), Response> Responses(StepContext context, Reception[] heard)
    {
        Dictionary<(Node Node, int Channel), Response> responses = [];
        foreach (var (device, reception) in context.Rig.Receivers.Zip(heard))
        {
            foreach (var (antenna, channel) in device.Receiver!.Channels.Index())
            {
                var gainDb = Compare(reception, antenna, heard[0]).GainDb;
                responses.Add((device.Receiver, channel), Compare(reception, antenna, reception) with { GainDb = gainDb });
            }
        }

        return responses;
    }

    /// <summary>A chain against the first chain of a reception.</summary>
    private static Response Compare(Reception reception, int antenna, Reception reference)
    {
        var fit = new ResponseFit(reception.Sounding);
        fit.Add(reception.Halves(antenna, 0), reference.Halves(0, 0));
        var response = fit.Solve();

        // The fit is about the source's carrier, and the phase is wanted at the receiver's.
        return response with
        {
            PhaseDegrees = response.PhaseDegrees!.Value.Minus(new(-360 * reception.TurnsPerSample * response.DelaySamples.Value, 0))
                .Wrapped(360),
        };
    }

    /// <summary>The phase and delay between devices as they stand, and how far they have moved by a second sounding.</summary>
    private static void CompareDevices(StepContext context, Reception[] first, Reception[] second)
    {
        foreach (var (index, node) in context.Bench.Experiment.Receivers.Index().Skip(1))
        {
            var then = Compare(first[index], 0, first[0]);
            var now = Compare(second[index], 0, second[0]);
            var phase = new Figure(node.Name, null, "device_phase", "deg").Error(
                then.PhaseDegrees,
                now.PhaseDegrees!.Value.Minus(then.PhaseDegrees!.Value).Wrapped(360),
                context.Options.MaxPhaseDegrees);
            if (phase.Status == StepStatus.Fail)
            {
                throw new RunFailedException($"the phase of {node.Name} against {context.Rig.Receivers[0].Name} "
                    + $"moved by {phase.After:0.0}° between two soundings. "
                    + "Feed both the same 10 MHz and set radio.clock_source = \"external\".");
            }

            context.Add(phase);
            context.Add(new Figure(node.Name, null, "device_delay", "samples").Error(
                then.DelaySamples.Wrapped(1),
                now.DelaySamples.Minus(then.DelaySamples).Wrapped(1),
                context.Options.MaxDelaySamples));
        }
    }
}
