using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Experiments;

namespace Testbed.Calibration.Steps;

/// <summary>
/// Each channel's receive chain over its transmit chain, against its device's first channel. The air is the same both ways, so for
/// two channels a and 0 and any far antenna, heard(a)·sent(0) over heard(0)·sent(a) is that ratio, and all else cancels.
/// </summary>
internal static class ReciprocityStep
{
    // Four chains and two carrier offsets are in each ratio.
    private const double Slack = 4;
    private const double MinSteadiness = 0.8;

    public static void Run(StepContext context)
    {
        if (context.Bench.Experiment.Users.FirstOrDefault(user => user.DeviceName != user.Name) is { } guest)
        {
            throw new RunFailedException(
                $"user \"{guest.Name}\" is on a receiver's device, so there is no way back to it. Give it a device of its own.");
        }

        new ResponseCalibration(context, Kind.Reciprocity, "reciprocity", samples => Measure(context, samples))
        {
            Slack = Slack,
            WeakRemedy = $"{WayBack.Remedy} Or raise gain_db or calibration.samples.",
        }.Run();
    }

    private static Dictionary<(Node Node, int Channel), Response> Measure(StepContext context, int samples)
    {
        var bench = context.Bench;
        var receivers = context.Rig.Receivers;
        var hearing = new Hearing();
        var fits = bench.Experiment.Nodes.SelectMany(node => node.Channels.Select(channel => (node, channel)))
            .ToDictionary(chain => chain, _ => new ResponseFit(bench.Sounding(Sounding.Each(1), samples, 0)));
        foreach (var user in context.Rig.Users)
        {
            foreach (var device in receivers)
            {
                // One pair at a time, so that the two directions are as close together as they can be.
                var setup = bench.Setup(user, device, user).Where(entry => entry.Key == device || entry.Key == user).ToDictionary();
                Reception Sound(Session session, RigDevice from, RigDevice to, double powerDbfs) =>
                    hearing.Sound(
                        session,
                        from,
                        [to],
                        bench.Sounding(Sounding.Each(from.Settings.Transmit!.Channels.Count), samples, powerDbfs))[0]!;
                var (up, down) = bench.During(setup, session => (
                    Sound(session, user, device, user.User!.PowerDbfs),
                    WayBack.Sound(device, user, () => Sound(session, device, user, bench.Experiment.ReversePowerDbfs))));
                if (Math.Max(up.Steadiness(), down.Steadiness()) < MinSteadiness)
                {
                    throw new RunFailedException(
                        $"the channel between {user.Name} and {device.Name} is moving. "
                        + "Keep everything still, or set calibration.reciprocity_cabling = \"splitter\".");
                }

                Add(fits, device.Receiver!, up, down);
                Add(fits, user.User!, down, up);
            }
        }

        hearing.RequireAll($"Look for a missing cable or antenna. {WayBack.Remedy}");
        return fits.ToDictionary(entry => entry.Key, entry => entry.Value.Solve());
    }

    private static void Add(Dictionary<(Node, int), ResponseFit> fits, Node node, Reception heard, Reception sent)
    {
        foreach (var (antenna, far) in heard.Links)
        {
            fits[(node, node.Channels[antenna])].Add(
                Product(heard.Halves(antenna, far), sent.Halves(far, 0)), Product(heard.Halves(0, far), sent.Halves(far, antenna)));
        }
    }

    private static Iq[][] Product(Iq[][] a, Iq[][] b) => [.. a.Zip(b, (left, right) =>
    {
        var product = new Iq[left.Length];
        IqMath.Multiply(left, right, product);
        return product;
    })];
}
