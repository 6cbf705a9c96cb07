using Testbed.Air.Frames;
using Testbed.Control.Links;

namespace Testbed.Control.Tests.Links;

/// <summary>At 1 MS/s a period is 5000 samples, and the first lead 20,000.</summary>
public sealed class ScheduleTests
{
    private readonly FramePlan plan = new(new(), 1e6, 2, [2]);
    private readonly Exchange exchange;
    private readonly Schedule schedule;
    private long now = 1000;

    public ScheduleTests()
    {
        exchange = new(plan.SampleRateHz, null, hasVirtualTime: false, Schedule.BoundsFor(plan), CancellationToken.None);
        schedule = new(plan, exchange, () => now);
    }

    [Fact]
    public void Frames_lie_on_a_grid_that_starts_a_lead_ahead()
    {
        Assert.Equal([(0, 21_000), (1, 26_000), (2, 31_000)], [Next(), Next(), Next()]);
    }

    [Fact]
    public void A_period_less_than_half_a_lead_away_is_skipped()
    {
        Next();
        now = 30_000;

        Assert.Equal((4, 41_000), Next());
    }

    [Fact]
    public void A_stretch_off_the_grid_overlaps_no_frame()
    {
        Next();

        Assert.Equal(26_000, schedule.Reserve(12_000));
        Assert.Equal((4, 41_000), Next());
    }

    [Fact]
    public void Frames_are_due_until_the_lead_is_full()
    {
        var queued = 0;
        while (schedule.IsDue(queued))
        {
            Next();
            queued++;
        }

        Assert.Equal(5, queued);
    }

    [Fact]
    public void The_lead_grows_once_for_all_the_bursts_that_were_queued_with_it()
    {
        var (_, start) = Next();

        schedule.NoteLate();
        schedule.NoteLate();

        Assert.Equal(30_000, exchange.LeadSamples);
        Assert.True(schedule.MayBeLate(start));
        Assert.False(schedule.MayBeLate(Next().Start));
        schedule.Reached(start + plan.PeriodSamples);
        schedule.NoteLate();
        Assert.Equal(45_000, exchange.LeadSamples);
    }

    [Fact]
    public void Failed_attempts_lengthen_the_lead_to_its_limit_and_then_end()
    {
        var attempts = 0;

        Assert.Null(exchange.Repeat<object>(() => ++attempts < 0 ? "" : null));

        Assert.Equal((100, 0.08), (attempts, exchange.LeadSeconds));
    }

    private (long Period, long Start) Next()
    {
        var ticket = new FrameTicket(new ToneMap(plan, 1).Layout);
        schedule.ReserveFrame(ticket);
        return (ticket.Period, ticket.Start);
    }
}
