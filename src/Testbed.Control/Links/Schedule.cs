using Testbed.Air.Frames;

namespace Testbed.Control.Links;

/// <summary>
/// Hands out air time a lead ahead of the array's clock. Frames lie on a grid of periods, and a period that can no longer
/// be reached in time is skipped.
/// </summary>
/// <param name="plan">The frame.</param>
/// <param name="exchange">Holds the lead.</param>
/// <param name="now">The time just after the newest received sample.</param>
internal sealed class Schedule(FramePlan plan, Exchange exchange, Func<long> now)
{
    private const int MaxLeadPeriods = 4;
    private const int GuardSymbols = 2;

    /// <summary>Frames that may be queued beyond those that fill the lead.</summary>
    private const int MaxExtraFrames = 3;
    private long freeFrom = long.MinValue;
    private long suspectUntil = long.MinValue;
    private long receivedUntil = long.MinValue;
    private long maxReadAhead;
    private long? firstFrameStart;

    /// <summary>The period that the next frame will take. Half the lead is enough to reach it.</summary>
    public long NextPeriod
    {
        get
        {
            if (firstFrameStart is not { } origin)
            {
                return 0;
            }

            var earliest = Math.Max(freeFrom, now() + (Lead / 2));
            return (earliest - origin + plan.PeriodSamples - 1) / plan.PeriodSamples;
        }
    }

    private long Lead => exchange.LeadSamples;

    public static LeadBounds BoundsFor(FramePlan plan) => new(plan.MinLeadSamples, (long)MaxLeadPeriods * plan.PeriodSamples);

    /// <summary>Whether to queue another frame now: a period from now it would be inside the lead.</summary>
    public bool IsDue(int queued)
    {
        var framesInLead = Lead / plan.PeriodSamples;
        if (queued <= framesInLead)
        {
            return true;
        }

        return queued < framesInLead + MaxExtraFrames && (exchange.HasVirtualTime ? IsDueInVirtualTime(queued) : IsDueOnWallClock());
    }

    /// <summary>Takes the next stretch of air, off the grid, and returns its start.</summary>
    public long Reserve(int samples)
    {
        var start = Math.Max(freeFrom, now() + Lead);
        freeFrom = start + samples + (GuardSymbols * plan.SymbolSamples);
        return start;
    }

    public void ReserveFrame(FrameTicket ticket)
    {
        ticket.Period = NextPeriod;
        firstFrameStart ??= Math.Max(freeFrom, now() + Lead);
        ticket.Start = firstFrameStart.Value + (ticket.Period * plan.PeriodSamples);
        freeFrom = ticket.Start + plan.PeriodSamples;
    }

    /// <summary>Notes that everything before <paramref name="time"/> has been received.</summary>
    public void Reached(long time)
    {
        receivedUntil = time;
        maxReadAhead = Math.Max(maxReadAhead, now() - time);
    }

    /// <summary>Takes note of a late burst. Those queued with the same lead may be late too, so it grows once for all of them.</summary>
    public void NoteLate()
    {
        if (receivedUntil >= suspectUntil)
        {
            exchange.LengthenLead();
            suspectUntil = freeFrom;
        }
    }

    /// <summary>Whether a burst was already queued when one was last found to be late.</summary>
    public bool MayBeLate(long start) => start < suspectUntil;

    private bool IsDueOnWallClock() => firstFrameStart + (NextPeriod * plan.PeriodSamples) <= now() + Lead + plan.PeriodSamples;

    /// <summary>
    /// The newest sample jumps about with the reader's blocks. Going by the furthest that it has been ahead keeps the feedback
    /// delay the same in every frame, which a learner that predicts needs.
    /// </summary>
    private bool IsDueInVirtualTime(int queued)
    {
        var afterOldestEnds = ((long)queued * plan.PeriodSamples) - plan.BurstSamples - plan.ReverseSamples;
        return afterOldestEnds < Math.Max(Lead, (Lead / 2) + maxReadAhead);
    }
}
