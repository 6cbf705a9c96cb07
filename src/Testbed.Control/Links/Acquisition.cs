using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Experiments;

namespace Testbed.Control.Links;

/// <summary>What the probes have shown.</summary>
/// <param name="Tones">The tones that the channel calls for.</param>
/// <param name="Unresolved">The share of its energy that varies within them.</param>
/// <param name="NoisePower">
/// Between bursts, on one antenna and subcarrier. Null beside narrowband interference, whose leakage a new receiver still hears.
/// </param>
internal sealed record Acquired(ToneMap Tones, double Unresolved, double? NoisePower);

/// <summary>Brings every user into lock before the first frame: a search for each, then probes until the trackers have settled.</summary>
internal sealed class Acquisition(Experiment experiment, Uplink uplink, CancellationToken cancel)
{
    private const int SettlingProbes = 6;

    /// <summary>Up to this many are sent for weak users' tones, or to compare several receivers on probes that no burst has hit.</summary>
    private const int MaxProbes = 60;

    private const int MinSearches = 32;
    private const int SearchesPerAntenna = 2;
    private readonly ToneMap coarse = new(uplink.Plan, 1);
    private readonly ToneChooser chooser = new(uplink.Plan, experiment.Estimator.DataSymbols ?? uplink.Plan.DataSymbols);
    private PilotReceiver? receiver;

    private double? SpiltShare => receiver?.Estimator.DelaySpread.SpiltShare;

    public Acquired Run()
    {
        var coherence = new ArrayCoherence([.. experiment.Receivers.Select(node => node.Antennas)], coarse.Layout);
        var probe = new FrameTicket(coarse.Layout) { IsProbe = true };
        uplink.AdvanceTo(uplink.Events.Origin + 1, []);
        var settled = 0;
        bool NeedsProbes() => coherence.NeedsProbes || chooser.NeedsProbes;
        while (settled < SettlingProbes || (settled < MaxProbes && NeedsProbes()))
        {
            cancel.ThrowIfCancellationRequested();
            uplink.CatchUp();
            uplink.Downlink?.DropBacklog();
            if (uplink.Links.FirstOrDefault(link => !link.IsLocked) is { } missing)
            {
                Search(missing);
            }

            // Probing between searches keeps the users already found from drifting away.
            var isHeard = uplink.Links.Any(link => link.IsLocked) && Probe(probe);
            if (isHeard && probe.Present.All(present => present))
            {
                if (!Enumerable.Range(0, uplink.Plan.Users).Any(receiver!.IsHeld))
                {
                    coherence.Add(receiver.Measurement.Channel(0, 0));
                }

                uplink.Exchange.Setbacks.Clear();
                settled++;
            }
        }

        if (coherence.DriftingDevice is { } device)
        {
            throw uplink.Search.Incoherent(device);
        }

        var floor = receiver!.Floor;
        var tones = chooser.Choose(floor.Sample, out var unresolved);
        return new(tones, unresolved, floor.Mask.HasNarrowband ? null : floor.Power);
    }

    private void Search(UserLink link)
    {
        if (link.Searches >= Math.Max(MinSearches, SearchesPerAntenna * link.Node.Antennas))
        {
            throw link.Unheard(SpiltShare);
        }

        var pending = uplink.Search.Send(link, uplink.Schedule, uplink.Exchange);
        var isWhole = uplink.Search.Listen(pending, uplink.Array);
        uplink.AdvanceTo(pending.End, []);
        var wasSpoiled = !isWhole || uplink.Schedule.MayBeLate(pending.Start);
        if (!link.IsLocked && wasSpoiled)
        {
            link.Searches--;
            AddSetback(isWhole ? Damage.LateBurst : Damage.Gap, null);
        }
    }

    private bool Probe(FrameTicket probe)
    {
        receiver ??= new(uplink.Plan, coarse, uplink.Pilots, uplink.ReceiveChains) { Chooser = chooser };
        var damage = uplink.Probe(probe, receiver);
        if (damage is Damage.None or Damage.ChannelMisaligned)
        {
            return true;
        }

        AddSetback(damage, receiver.Report.Culprit);
        return false;
    }

    private void AddSetback(Damage damage, int? culprit)
    {
        uplink.Exchange.Setbacks.Add();
        if (uplink.Exchange.Setbacks.AreTooMany)
        {
            throw DamageText.Failure("The users could not be brought into lock", damage, culprit, experiment, SpiltShare);
        }
    }
}
