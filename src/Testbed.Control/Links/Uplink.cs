using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Control.Tdd;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Links;

/// <summary>The running uplink: it starts the radios, sends frames from every locked user, and keeps each user's link tracked.</summary>
internal sealed class Uplink : IDisposable
{
    private readonly RadioRig rig;
    private readonly FrameBuilder[] builders;
    private readonly UserLink[] links;
    private readonly BurstWriter writer = new();
    private readonly EventMonitor monitor;
    private readonly CancellationToken cancel;
    private bool stopped;

    public Uplink(Experiment experiment, RadioRig rig, Corrections corrections, EventLog events, CancellationToken cancel)
    {
        (this.rig, Corrections, Events, this.cancel) = (rig, corrections, events, cancel);
        Plan = experiment.Plan(rig.SampleRateHz);
        Pilots = new(Plan, experiment.Seed);
        links = [.. rig.Users.Select(device => new UserLink(device))];
        builders = [.. experiment.Users.Select((user, index) => new FrameBuilder(Plan, Pilots, index, experiment.Seed, user.PowerDbfs, corrections.Transmit[index]))];
        rig.Start(cancel);
        events.Origin = rig.Receivers[0].Radio.ReadClock();
        Array = new([.. rig.Receivers.Select(device => (device.Radio, device.Receiver!.Antennas))], rig.SampleRateHz, cancel);
        Schedule = new(Plan, Array, experiment.Radio.LeadSeconds);
        Search = new(Plan, rig, Array, experiment.Radio.SearchSeconds);
        monitor = new(Plan, rig, Array, Schedule, events);
        Downlink = Plan.ReverseSamples > 0 ? new(experiment, rig, this, cancel) : null;
    }

    public FramePlan Plan { get; }

    public Corrections Corrections { get; }

    public PilotBook Pilots { get; }

    public ReceiveArray Array { get; }

    public Schedule Schedule { get; }

    public UserSearch Search { get; }

    public EventLog Events { get; }

    /// <summary>Null without TDD.</summary>
    public Downlink? Downlink { get; }

    public IReadOnlyList<UserLink> Links => links;

    /// <summary>The fraction of a sample by which each antenna's device lags the first. Valid once a user has been found.</summary>
    public double[] AntennaDelays => [.. rig.Receivers.SelectMany((device, index) => Enumerable.Repeat(Search.DeviceFractions![index], device.Receiver!.Antennas))];

    /// <summary>The receive corrections, with <see cref="AntennaDelays"/> in them.</summary>
    public IReadOnlyList<ChainCorrection> ReceiveChains => Corrections.ReceiveWith(AntennaDelays);

    /// <summary>Builds and queues the frame or probe whose start is already on the ticket.</summary>
    public void Send(FrameTicket ticket)
    {
        (ticket.TransmitClipped, ticket.Reported) = (0, Damage.None);
        for (var user = 0; user < links.Length; user++)
        {
            (ticket.Present[user], ticket.Links[user]) = (links[user].IsLocked, links[user].At(ticket.Start));
            if (ticket.Present[user])
            {
                ticket.TransmitClipped += builders[user].Build(ticket);
                writer.Add(links[user].Device.Radio, builders[user].Burst, Length(ticket), ticket.Links[user].SendTime(ticket.Start));
            }
        }

        Downlink?.Queue(ticket, writer);

        // Not every driver reports a late burst, but this much lateness is plain to see from here.
        if (Array.Latest > ticket.Start)
        {
            ticket.Reported = Damage.LateBurst;
            Schedule.NoteLate();
        }

        writer.Flush(cancel);
    }

    public int Length(FrameTicket ticket) => ticket.IsProbe ? Plan.ProbeSamples : Plan.BurstSamples;

    /// <summary>Moves on to <paramref name="time"/>, and lays the radios' events on the frames not yet concluded.</summary>
    public void Reach(long time, List<FrameTicket> tickets)
    {
        Array.SkipTo(time);
        monitor.Poll(time, tickets);
        Schedule.Reached(time);
    }

    /// <summary>Drops a backlog on the wall clock. While the pipe is full its newest time is stale, and bursts timed from it would be late.</summary>
    public void CatchUp()
    {
        if (!Array.HasVirtualTime)
        {
            Reach(rig.Receivers[0].Radio.ReadClock(), []);
        }
    }

    /// <summary>The users that claim the receivers' frequency reference, with the carrier offset that shows they are not on it.</summary>
    public IEnumerable<(string Name, double CfoHz)> OffReference()
    {
        const double MostError = 5e-8;
        static bool IsExternal(RigDevice device) => RadioSettings.IsOutside(device.Settings.ClockSource);
        return links.Where(link => IsExternal(link.Device) && IsExternal(rig.Receivers[0]))
            .Where(link => Math.Abs(link.At(0).CfoHz) > (MostError * rig.Receivers[0].Settings.Receive!.FrequencyHz) + (4 * link.CfoErrorHz))
            .Select(link => (link.Node.Name, link.At(0).CfoHz));
    }

    /// <summary>Updates each user's link from a received frame. A burst that was merely late does not count against its user.</summary>
    public void Track(FrameTicket ticket, FrameReport report)
    {
        if (report.Damage == Damage.UserUnheard && ticket.Reported == Damage.None && Schedule.MayBeLate(ticket.Start))
        {
            ticket.Reported = Damage.LateBurst;
        }

        if (!report.HasReadings || report.Damage == Damage.Clipped || ticket.Reported != Damage.None)
        {
            return;
        }

        for (var user = 0; user < links.Length; user++)
        {
            if (ticket.Present[user])
            {
                var wasLocked = links[user].IsLocked;
                links[user].Update(ticket.Start, ticket.Links[user], report.Users[user]);
                if (wasLocked && !links[user].IsLocked)
                {
                    Events.Add(ticket.Start, links[user].Node.Name, "user_lost");
                }
            }
        }
    }

    /// <summary>Stops the transmitters at once, and the receivers when their readers have ended.</summary>
    public void Dispose()
    {
        if (!stopped)
        {
            stopped = true;
            Downlink?.Dispose();
            rig.Stop(device => device.Receiver is null);
            Array.Dispose();
            rig.Stop(_ => true);
        }
    }
}
