using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Experiments;

namespace Testbed.Control.Links;

/// <summary>Brings every user into lock before the first frame: a search for each, then probes until the trackers have settled.</summary>
internal sealed class Acquisition(Experiment experiment, Uplink uplink, CancellationToken cancel)
{
    private const int SettlingProbes = 6;
    private const int MostSetbacks = 60;
    private readonly ToneMap coarse = new(uplink.Plan, 1);
    private readonly ToneChooser chooser = new(uplink.Plan, experiment.Estimator.DataSymbols ?? uplink.Plan.DataSymbols);
    private PilotReceiver? receiver;
    private int setbacks;

    /// <summary>Returns the tones that the channel calls for, and the share of its energy that varies within them.</summary>
    public (ToneMap Tones, double Unresolved) Run()
    {
        var coherence = new ArrayCoherence([.. experiment.Receivers.Select(node => node.Antennas)], coarse.Layout);
        List<FrameTicket> probe = [new(coarse.Layout) { IsProbe = true }];
        uplink.Reach(uplink.Events.Origin + 1, []);
        for (var settled = 0; settled < SettlingProbes;)
        {
            cancel.ThrowIfCancellationRequested();
            uplink.CatchUp();
            uplink.Downlink?.DropBacklog();
            if (uplink.Links.FirstOrDefault(link => !link.IsLocked) is { } missing)
            {
                Search(missing);
            }

            // Probing between searches keeps the users already found from drifting away.
            if (uplink.Links.Any(link => link.IsLocked) && Probe(probe) && probe[0].Present.All(present => present))
            {
                coherence.Add(receiver!.Measurement.Channel(0, 0));
                settled++;
            }
        }

        return coherence.DriftingDevice is { } device ? throw uplink.Search.Incoherent(device) : (chooser.Choose(out var unresolved), unresolved);
    }

    private void Search(UserLink link)
    {
        if (link.Searches >= Math.Max(8, 2 * link.Node.Antennas))
        {
            throw link.Unheard();
        }

        var pending = uplink.Search.Send(link, uplink.Schedule, cancel);
        var whole = uplink.Search.Listen(pending, uplink.Array);
        uplink.Reach(pending.End, []);
        if (!link.IsLocked && (!whole || uplink.Schedule.MayBeLate(pending.Start)))
        {
            link.Searches--;
            Setback(whole ? Damage.LateBurst : Damage.Gap, null);
        }
    }

    private bool Probe(List<FrameTicket> probe)
    {
        receiver ??= new(uplink.Plan, coarse, uplink.Pilots, uplink.ReceiveChains) { Chooser = chooser };
        var (ticket, report) = (probe[0], receiver.Report);
        uplink.CatchUp();
        ticket.Start = uplink.Schedule.Reserve(uplink.Plan.ProbeSamples);
        uplink.Send(ticket);
        uplink.Array.Expect(ticket.Start + uplink.Plan.ProbeSamples);
        receiver.Receive(uplink.Array, ticket);
        uplink.Reach(ticket.Start + uplink.Plan.ProbeSamples, probe);
        uplink.Track(ticket, report);
        var damage = ticket.Reported == Damage.None ? report.Damage : ticket.Reported;
        if (damage is not (Damage.None or Damage.ChannelMisaligned))
        {
            Setback(damage, report.Culprit);
            return false;
        }

        return true;
    }

    private void Setback(Damage damage, int? culprit)
    {
        if (++setbacks > MostSetbacks + (2 * uplink.Links.Count))
        {
            throw new RunFailedException($"The users could not be brought into lock: {DamageText.Explain(damage, culprit, experiment)}");
        }
    }
}
