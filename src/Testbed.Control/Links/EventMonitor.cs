using Testbed.Air.Frames;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Radio;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Links;

/// <summary>Collects the radios' stream events and timestamp gaps, reports them, and marks the frames that they spoil.</summary>
internal sealed class EventMonitor(FramePlan plan, RadioRig rig, ReceiveArray array, Schedule schedule, EventLog events)
{
    private const int MostEventsPerPoll = 1000;
    private readonly int[] users = [.. rig.Devices.Select(device => rig.Users.ToList().IndexOf(device))];
    private readonly long[] gaps = new long[rig.Receivers.Count];

    // Nobody reads the first receiver while the other radios start, so losses before the first poll mean nothing.
    private bool listening;

    /// <param name="now">How far the array has been read.</param>
    /// <param name="tickets">The frames not yet concluded, oldest first.</param>
    public void Poll(long now, List<FrameTicket> tickets)
    {
        for (var index = 0; index < users.Length; index++)
        {
            var device = rig.Devices[index];
            for (var count = 0; count < MostEventsPerPoll && device.Radio.TryReadEvent(out var streamEvent); count++)
            {
                if (!listening && streamEvent.Kind == StreamEventKind.Overflow)
                {
                    continue;
                }

                events.Add(now, device.Name, KindName(streamEvent.Kind));
                if (users[index] >= 0)
                {
                    Blame(streamEvent, users[index], tickets);
                }
            }
        }

        for (var receiver = 0; receiver < gaps.Length; receiver++)
        {
            var total = array.Readers[receiver].Gaps;
            for (var gap = gaps[receiver]; listening && gap < total; gap++)
            {
                events.Add(now, rig.Receivers[receiver].Name, "gap");
            }

            gaps[receiver] = total;
        }

        listening = true;
    }

    private static string KindName(StreamEventKind kind) => kind switch
    {
        StreamEventKind.Overflow => "overflow",
        StreamEventKind.Underflow => "underflow",
        StreamEventKind.LateBurst => "late_burst",
        StreamEventKind.Corruption => "corruption",
        _ => "late_start",
    };

    // Lost received samples need no blame here: the timestamps show exactly which frames they touch.
    private void Blame(StreamEvent streamEvent, int user, List<FrameTicket> tickets)
    {
        var damage = streamEvent.Kind switch
        {
            StreamEventKind.LateBurst => Damage.LateBurst,
            StreamEventKind.Underflow => Damage.Underflow,
            StreamEventKind.Corruption => Damage.Corruption,
            _ => Damage.None,
        };
        if (damage is Damage.LateBurst or Damage.Underflow)
        {
            schedule.NoteLate();
        }

        foreach (var ticket in tickets)
        {
            // With no time given it may be any frame that has been on the air. A driver can drop single packets of a late burst.
            var hit = streamEvent.Time is { } time
                ? time - ticket.Links[user].SendTime(ticket.Start) is var into && into >= -plan.SymbolSamples && into < plan.BurstSamples
                : ticket.Start <= array.Latest;
            ticket.Reported = hit && ticket.Present[user] && ticket.Reported == Damage.None ? damage : ticket.Reported;
        }
    }
}
