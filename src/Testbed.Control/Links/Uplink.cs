using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Output;
using Testbed.Control.Payloads;
using Testbed.Control.Recording;
using Testbed.Control.Rig;
using Testbed.Control.Tdd;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Radio.Pipeline;
using Testbed.Results;

namespace Testbed.Control.Links;

/// <summary>The running uplink: it starts the radios, and sends, receives and tracks each frame or probe of the locked users.</summary>
internal sealed class Uplink : IDisposable
{
    /// <summary>The relative carrier offset that two radios on one reference stay within.</summary>
    private const double MaxReferenceError = 5e-8;
    private const double SureDeviations = 4;
    private readonly RadioRig rig;
    private readonly FrameBuilder[] builders;
    private readonly UserLink[] links;
    private readonly EventMonitor monitor;
    private bool isStopped;

    public Uplink(Experiment experiment, RadioRig rig, Corrections corrections, EventLog events, CancellationToken cancel)
    {
        this.rig = rig;
        Events = events;
        Plan = experiment.Plan(rig.SampleRateHz);
        Pilots = new(Plan, experiment.Seed);
        links = [.. rig.Users.Select(device => new UserLink(device))];
        rig.Start(cancel);
        Corrections = corrections.Check?.Invoke(cancel) ?? corrections;
        builders =
        [
            .. experiment.Users.Select((user, index) => new FrameBuilder(Plan, Pilots, index, user.PowerDbfs, Corrections.Transmit[index])),
        ];
        events.Origin = rig.Receivers[0].Radio.ReadClock();
        Array = new([.. rig.Receivers.Select(device => (device.Radio, device.Receiver!.Antennas))], rig.SampleRateHz, cancel);
        Exchange = new(Plan.SampleRateHz, experiment.Radio.LeadSeconds, Array.HasVirtualTime, Schedule.BoundsFor(Plan), cancel);
        Schedule = new(Plan, Exchange, () => Array.Latest);
        Search = new(Plan, rig, Array, experiment.Radio.SearchSeconds);
        monitor = new(Plan, rig, Array, Schedule, events);
        Downlink = Plan.ReverseSamples > 0 ? new(experiment, rig, this, cancel) : null;
    }

    /// <summary>Reads a frame or probe from the samples.</summary>
    public delegate void BurstReader(ISampleSource source, FrameTicket ticket);

    public FramePlan Plan { get; }

    public Corrections Corrections { get; }

    public PilotBook Pilots { get; }

    public ReceiveArray Array { get; }

    public Exchange Exchange { get; }

    public Schedule Schedule { get; }

    public UserSearch Search { get; }

    public EventLog Events { get; }

    /// <summary>Null without TDD.</summary>
    public Downlink? Downlink { get; }

    /// <summary>Where set, it is given every sample that is read from then on.</summary>
    public RunRecorder? Recorder { get; set; }

    /// <summary>Fills the data symbols. Until it is set, only probes can be sent.</summary>
    public ILivePayload? Payload { get; set; }

    public ISampleSource Source => Recorder ?? (ISampleSource)Array;

    public IReadOnlyList<UserLink> Links => links;

    /// <summary>The fraction of a sample by which each antenna's device lags the first. Valid once a user has been found.</summary>
    public double[] AntennaDelays =>
        [.. rig.Receivers.SelectMany((device, index) => Enumerable.Repeat(Search.DeviceFractions![index], device.Receiver!.Antennas))];

    /// <summary>The receive corrections, with <see cref="AntennaDelays"/> in them.</summary>
    public IReadOnlyList<ChainCorrection> ReceiveChains => Corrections.ReceiveWith(AntennaDelays);

    /// <summary>Builds and queues the frame or probe whose start is already on the ticket.</summary>
    public void Send(FrameTicket ticket)
    {
        ticket.TransmitClipped = 0;
        ticket.Reported = Damage.None;
        for (var user = 0; user < links.Length; user++)
        {
            ticket.Present[user] = links[user].IsLocked;
            ticket.Links[user] = links[user].At(ticket.Start);
        }

        if (!ticket.IsProbe)
        {
            Payload!.Load(ticket);
        }

        for (var user = 0; user < links.Length; user++)
        {
            if (ticket.Present[user])
            {
                ticket.TransmitClipped += builders[user].Build(ticket);
                Exchange.Queue(links[user].Device.Radio, builders[user].Burst, Length(ticket), ticket.Links[user].SendTime(ticket.Start));
            }
        }

        Downlink?.QueueAnswer(ticket);

        // Not every driver reports a late burst, but this much lateness is plain to see from here.
        if (Array.Latest > ticket.Start)
        {
            ticket.Reported = Damage.LateBurst;
            Schedule.NoteLate();
        }

        Exchange.Send();
    }

    /// <summary>
    /// Receives the oldest of the <paramref name="queued"/> bursts and its answer, and updates the users' links from
    /// its report.
    /// </summary>
    public void Receive(List<FrameTicket> queued, BurstReader read, FrameReport report)
    {
        var ticket = queued[0];
        var end = ticket.Start + LengthWithAnswer(ticket);
        Array.Expect(end);
        read(Source, ticket);
        Recorder?.ReadTo(end);
        Downlink?.ReceiveAnswer(ticket);
        AdvanceTo(end, queued);
        Track(ticket, report);
    }

    /// <summary>Sends a probe as soon as the lead allows, and receives it. Returns what was wrong with it.</summary>
    public Damage Probe(FrameTicket ticket, PilotReceiver receiver)
    {
        CatchUp();
        ticket.Start = Schedule.Reserve(LengthWithAnswer(ticket));
        Send(ticket);
        Receive([ticket], receiver.Receive, receiver.Report);
        return ticket.Reported == Damage.None ? receiver.Report.Damage : ticket.Reported;
    }

    public int Length(FrameTicket ticket) => ticket.IsProbe ? Plan.ProbeSamples : Plan.BurstSamples;

    /// <summary>Moves on to <paramref name="time"/>, and lays the radios' events on the frames not yet concluded.</summary>
    public void AdvanceTo(long time, List<FrameTicket> tickets)
    {
        Array.SkipTo(time);
        monitor.Poll(time, tickets);
        Schedule.Reached(time);
    }

    /// <summary>
    /// Drops a backlog on the wall clock. While the pipe is full its newest time is stale, and bursts timed from it
    /// would be late.
    /// </summary>
    public void CatchUp()
    {
        if (!Array.HasVirtualTime)
        {
            AdvanceTo(rig.Receivers[0].Radio.ReadClock(), []);
        }
    }

    /// <summary>The users that claim the receivers' frequency reference, with the carrier offset that shows they are not on it.</summary>
    public IEnumerable<(string Name, double CfoHz)> OffReference()
    {
        static bool IsExternal(RigDevice device) => RadioSettings.IsOutside(device.Settings.ClockSource);
        var allowedHz = MaxReferenceError * rig.Receivers[0].Settings.Receive!.FrequencyHz;
        return links
            .Where(link => IsExternal(link.Device) && IsExternal(rig.Receivers[0]))
            .Where(link => Math.Abs(link.At(0).CfoHz) > allowedHz + (SureDeviations * link.CfoErrorHz))
            .Select(link => (link.Node.Name, link.At(0).CfoHz));
    }

    /// <summary>Stops the transmitters at once, and the receivers when their readers have ended.</summary>
    public void Dispose()
    {
        if (isStopped)
        {
            return;
        }

        isStopped = true;
        Downlink?.Dispose();
        rig.Stop(device => device.Receiver is null);
        Array.Dispose();
        rig.Stop(_ => true);
    }

    private int LengthWithAnswer(FrameTicket ticket) => Length(ticket) + (Downlink?.AnswerSamples ?? 0);

    /// <summary>A burst that was merely late does not count against its user.</summary>
    private void Track(FrameTicket ticket, FrameReport report)
    {
        if (report.Damage == Damage.UserUnheard && ticket.Reported == Damage.None && Schedule.MayBeLate(ticket.Start))
        {
            ticket.Reported = Damage.LateBurst;
        }

        var canTrack = report.HasReadings && report.Damage != Damage.Clipped && ticket.Reported == Damage.None;
        for (var user = 0; canTrack && user < links.Length; user++)
        {
            if (ticket.Present[user])
            {
                Track(links[user], ticket.Start, ticket.Links[user], report.Users[user]);
            }
        }
    }

    private void Track(UserLink link, long start, LinkCorrection applied, UserReading reading)
    {
        var wasLocked = link.IsLocked;
        link.Update(start, applied, reading);
        if (wasLocked && !link.IsLocked)
        {
            Events.Add(start, link.Node.Name, EventRow.UserLost);
        }
    }
}
