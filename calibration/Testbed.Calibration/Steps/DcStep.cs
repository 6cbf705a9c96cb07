using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Results;

namespace Testbed.Calibration.Steps;

/// <summary>Each receive chain's DC offset: the mean of its samples while nobody transmits.</summary>
internal static class DcStep
{
    public static void Run(StepContext context)
    {
        var bench = context.Bench;
        var receivers = context.Rig.Receivers;
        IqBuffer[] Capture() => bench.During(bench.Setup(null), session => session.Listen(receivers, context.Options.Samples));
        var first = context.Verifies ? null : Capture();
        var second = Capture();
        foreach (var (index, device) in receivers.Index())
        {
            foreach (var (antenna, channel) in device.Receiver!.Channels.Index())
            {
                ComplexEstimate? before = first is null ? null : DcOffset.Of(first[index][antenna]);
                if (before is not null)
                {
                    context.Store(Kind.ReceiveDc, device, channel, before);
                }

                var again = DcOffset.Of(second[index][antenna]);
                var left = again with { Value = again.Value - bench.Mixer(device, channel, transmits: false).Dc };
                var figure = new Figure(device.Receiver.Name, channel, Kind.ReceiveDc.Name, "dBFS");
                context.AddResidue(figure.Residue(before, left, context.Options.MaxDcDbfs), Kind.ReceiveDc, device, channel);
                context.Findings.NoteChannel(device.Receiver, channel, found => found with { DcOffset = (before ?? again).Parts });
            }
        }
    }
}
