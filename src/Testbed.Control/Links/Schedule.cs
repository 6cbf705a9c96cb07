using Testbed.Air.Frames;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Links;

/// <summary>
/// Hands out air time ahead of the array's clock. Frames lie on a grid of periods; a period that can no longer be
/// reached in time is skipped. The lead grows by half after a late burst.
/// </summary>
internal sealed class Schedule
{
    private const double VirtualLeadSeconds = 0.002;
    private const double WallLeadSeconds = 0.02;

    // SoapyRemote resends a packet that a USRP has held back for 100 ms, and it then loses its time.
    private const double MostLeadSeconds = 0.08;
    private const int LeastLeadSamples = 2000;

    // The users' radios may have been read a block or two further than the array.
    private const int LeastTddLeadSamples = 4500;
    private readonly FramePlan plan;
    private readonly ReceiveArray array;
    private long lead;
    private long free = long.MinValue;
    private long suspectUntil = long.MinValue;
    private long position = long.MinValue;
    private long? origin;

    public Schedule(FramePlan plan, ReceiveArray array, double? leadSeconds)
    {
        (this.plan, this.array) = (plan, array);
        lead = Math.Max(plan.ReverseSamples > 0 ? LeastTddLeadSamples : LeastLeadSamples, (long)((leadSeconds ?? (array.HasVirtualTime ? VirtualLeadSeconds : WallLeadSeconds)) * plan.SampleRateHz));
    }

    public double LeadSeconds => lead / plan.SampleRateHz;

    /// <summary>The period that the next frame will take.</summary>
    public long NextPeriod => origin is { } start ? (Math.Max(free, array.Latest + (lead / 2)) - start + plan.PeriodSamples - 1) / plan.PeriodSamples : 0;

    /// <summary>Whether to queue another frame now: a period from now it would be inside the lead.</summary>
    public bool IsDue(int queued) =>
        queued <= lead / plan.PeriodSamples || (queued < (lead / plan.PeriodSamples) + 3 && origin + (NextPeriod * plan.PeriodSamples) <= array.Latest + lead + plan.PeriodSamples);

    /// <summary>Takes the next stretch of air, off the grid, and returns its start.</summary>
    public long Reserve(int samples)
    {
        var start = Math.Max(free, array.Latest + lead);
        free = start + samples + (2 * plan.SymbolSamples);
        return start;
    }

    public void ReserveFrame(FrameTicket ticket)
    {
        ticket.Period = NextPeriod;
        origin ??= Math.Max(free, array.Latest + lead);
        ticket.Start = origin.Value + (ticket.Period * plan.PeriodSamples);
        free = ticket.Start + plan.PeriodSamples;
    }

    /// <summary>Notes that everything before <paramref name="time"/> has been received.</summary>
    public void Reached(long time) => position = time;

    /// <summary>Takes note of a late burst. Those queued with the same lead may be late too, so it grows once for all of them.</summary>
    public void NoteLate()
    {
        if (position >= suspectUntil)
        {
            lead = Math.Max(lead, Math.Min(lead * 3 / 2, Math.Max((long)(MostLeadSeconds * plan.SampleRateHz), 4L * plan.PeriodSamples)));
            suspectUntil = free;
        }
    }

    /// <summary>Whether a burst was already queued when one was last found to be late.</summary>
    public bool MayBeLate(long start) => start < suspectUntil;
}
