using Testbed.Air.Frames;
using Testbed.Control.Output;
using Testbed.Control.Rig;
using Testbed.Radio;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Links;

/// <summary>Collects the radios' stream events and timestamp gaps, reports them, and marks the frames that they spoil.</summary>
internal sealed class EventMonitor(FramePlan plan, RadioRig rig, ReceiveArray array, Schedule schedule, EventLog events)
{
    private const int MaxEventsPerPoll = 1000;
    private const int NoUser = -1;
    private readonly int[] userOfDevice = [.. rig.Devices.Select(device => rig.Users.ToList().IndexOf(device))];
    private readonly long[] gaps = new long[rig.Receivers.Count];

    // Nobody reads the first receiver while the other radios start, so losses before the first poll mean nothing.
    private bool isListening;

    /// <param name="now">How far the array has been read.</param>
    /// <param name="tickets">The frames not yet concluded, oldest first.</param>
    public void Poll(long now, List<FrameTicket> tickets)
    {
        for (var device = 0; device < userOfDevice.Length; device++)
        {
            PollDevice(device, now, tickets);
        }

        for (var receiver = 0; receiver < gaps.Length; receiver++)
        {
            var total = array.Readers[receiver].Gaps;
            for (var gap = gaps[receiver]; isListening && gap < total; gap++)
            {
                events.Add(now, rig.Receivers[receiver].Name, "gap");
            }

            gaps[receiver] = total;
        }

        isListening = true;
    }

    private static string KindName(StreamEventKind kind) => kind switch
    {
        StreamEventKind.Overflow => "overflow",
        StreamEventKind.Underflow => "underflow",
        StreamEventKind.LateBurst => "late_burst",
        StreamEventKind.Corruption => "corruption",
        _ => "late_start",
    };

    private void PollDevice(int index, long now, List<FrameTicket> tickets)
    {
        var device = rig.Devices[index];
        for (var count = 0; count < MaxEventsPerPoll && device.Radio.TryReadEvent(out var streamEvent); count++)
        {
            if (!isListening && streamEvent.Kind == StreamEventKind.Overflow)
            {
                continue;
            }

            events.Add(now, device.Name, KindName(streamEvent.Kind));
            if (userOfDevice[index] != NoUser)
            {
                Blame(streamEvent, userOfDevice[index], tickets);
            }
        }
    }

    // Lost received samples need no blame here: the timestamps show exactly which frames they touch.
    private void Blame(StreamEvent streamEvent, int user, List<FrameTicket> tickets)
    {
        var damage = Exchange.DamageOf(streamEvent.Kind);
        if (damage is Damage.LateBurst or Damage.Underflow)
        {
            schedule.NoteLate();
        }

        foreach (var ticket in tickets)
        {
            if (ticket.Present[user] && ticket.Reported == Damage.None && Touches(streamEvent, user, ticket))
            {
                ticket.Reported = damage;
            }
        }
    }

    /// <summary>
    /// An event with no time may belong to any frame that has been on the air. A driver can drop single packets of a
    /// late burst.
    /// </summary>
    private bool Touches(StreamEvent streamEvent, int user, FrameTicket ticket)
    {
        if (streamEvent.Time is not { } time)
        {
            return ticket.Start <= array.Latest;
        }

        var intoBurst = time - ticket.Links[user].SendTime(ticket.Start);
        return intoBurst >= -plan.SymbolSamples && intoBurst < plan.BurstSamples;
    }
}
