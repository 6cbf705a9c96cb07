using SoapySDRSharp;
using Testbed.Emulator.Tests.Rig;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

/// <summary>The habits of each driver's streams.</summary>
public class StreamTests
{
    [Fact]
    public void The_plain_driver_reads_and_writes_short_and_ends_a_burst_only_with_its_last_sample()
    {
        var station = Loop("ideal");
        var buffer = new IqBuffer(2, 20_000);

        var (read, written) = (station.Read(buffer), station.Write(buffer, 0, buffer.Length, station.Soon, Station.Whole));

        Assert.InRange(read.Result, 1, 8192);
        Assert.InRange(written.Result, 1, 8192);
        Assert.Equal((StreamFlags.HasTime, StreamFlags.HasTime), (read.Flags, written.Flags));
    }

    [Fact]
    public void Uhd_takes_a_whole_burst_zeroes_the_flags_and_acknowledges_each_channel_at_its_end()
    {
        var station = Loop("b210");
        var time = station.Soon;

        var written = station.Write(Noise(20_000), 0, 20_000, time, Station.Whole);
        var early = station.Statuses();
        station.SkipTo(time + 20_001);

        Assert.Equal(new(20_000, time), written);
        Assert.Empty(early);
        Assert.Equal([new(0, time + 20_000, Station.Whole, 1), new(0, time + 20_000, Station.Whole, 2)], station.Statuses());
    }

    [Theory]
    [InlineData("ideal")]
    [InlineData("b210")]
    [InlineData("limesdr")]
    public void A_late_burst_is_taken_dropped_and_reported_as_status(string profile)
    {
        var station = Loop(profile);
        station.SkipTo(station.Soon);

        station.Send(Tone(1000, 0.1), station.Next - 100);

        Assert.Equal([StreamError.TimeError], station.Statuses().Select(status => status.Result).Distinct());
        Assert.True(PowerDb(station.Capture(station.Next, 1000)[0]) < -43);
    }

    [Fact]
    public void A_burst_timed_before_one_already_queued_is_late()
    {
        var station = Loop("b210");
        var time = station.Soon;

        station.Send(Tone(1000, 0.1), time + 5000);
        station.Send(Tone(1000, 0.1), time);

        Assert.True(PowerDb(station.Capture(time, 2000)[0]) < -43);
        station.SkipTo(time + 7000);
        Assert.Contains(station.Statuses(), status => status.Result == StreamError.TimeError);
    }

    [Fact]
    public void Uhd_reports_a_burst_that_runs_dry_and_ends_one_with_an_empty_write_that_reads_as_a_timeout()
    {
        var station = Loop("b210");
        var time = station.Soon;

        station.Write(Noise(100), 0, 100, time, StreamFlags.HasTime);
        station.SkipTo(time + 1000);
        var dry = station.Statuses();
        var empty = station.Write(Noise(1), 0, 0, 0, StreamFlags.EndBurst);

        Assert.Equal([StreamError.Underflow, StreamError.Underflow], dry.Select(status => status.Result));
        Assert.Equal(StreamError.Timeout, empty.Result);
        Assert.Equal([0, 0], station.Statuses().Select(status => status.Result));
    }

    [Fact]
    public void Lime_holds_a_part_filled_packet_and_an_empty_write_does_not_flush_it()
    {
        var station = Loop("limesdr");
        var time = station.Soon;

        station.Write(Tone(1500, 0.1), 0, 1500, time, StreamFlags.HasTime);
        var empty = station.Write(Noise(1), 0, 0, time + 1500, Station.Whole);
        var got = station.Capture(time + 28, 1500);

        Assert.Equal(StreamError.Timeout, empty.Result);
        Assert.True(PowerDb(got[0][..1020]) > -22 && PowerDb(got[0][1040..]) < -43);
    }

    [Fact]
    public void On_Lime_an_untimed_continuation_untimes_the_start_of_the_burst()
    {
        var station = Loop("limesdr");
        station.SkipTo(station.Soon);
        var (burst, now) = (Noise(600), station.Next);

        station.Write(burst, 0, 300, now + 20_000, StreamFlags.HasTime);
        station.Write(burst, 300, 300, 0, StreamFlags.EndBurst);

        Assert.InRange(Lag(station.Capture(now, 25_000)[0], burst[0]), 0, 3000);
    }

    [Fact]
    public void Lime_never_acknowledges_refuses_time_zero_and_calls_an_idle_transmitter_an_underflow()
    {
        var station = Loop("limesdr");

        station.Send(Noise(1000), station.Soon);
        station.SkipTo(50_000);
        var busy = station.Statuses();
        station.SkipTo(150_000);

        Assert.Empty(busy);
        Assert.Equal([new Outcome(StreamError.Underflow, 0)], station.Statuses());
        Assert.Equal(StreamError.TimeError, station.Write(Noise(10), 0, 10, 0, Station.Whole).Result);
    }

    [Theory]
    [InlineData("ideal", StreamError.TimeError)]
    [InlineData("b210", StreamError.Failed)]
    [InlineData("limesdr", StreamError.TimeError)]
    public void A_start_in_the_past_succeeds_and_fails_the_first_read(string profile, int code)
    {
        var station = Loop(profile);
        station.SkipTo(station.Soon);

        Assert.Equal(0, station.Rx.Activate(StreamFlags.HasTime, station.Ns(station.Next - 1000)));
        Assert.Equal([code, StreamError.Timeout], [station.Read(Noise(10)).Result, station.Read(Noise(10)).Result]);
    }

    [Fact]
    public void A_finite_capture_ends_with_the_end_of_burst_flag()
    {
        var station = Loop("b210");
        var time = station.Soon;

        station.Rx.Activate(Station.Whole, station.Ns(time), 700);

        Assert.Equal(new(700, time, Station.Whole), station.Read(Noise(1000)));
        Assert.Equal(StreamError.Timeout, station.Read(Noise(1000)).Result);
    }

    [Fact]
    public void Uhd_delivers_its_buffer_then_an_overflow_and_resumes_ten_milliseconds_later()
    {
        var station = Loop("b210");
        var (start, buffer) = (station.Next, new IqBuffer(2, 300_000));

        Bench.Advance(station.Device, 1);
        var now = station.Now + 100;

        Assert.Equal(new(250_000, start, StreamFlags.HasTime), station.Read(buffer));
        Assert.Equal(StreamError.Overflow, station.Read(buffer).Result);
        Assert.InRange(station.Read(buffer).Time - now, 9_999, 10_001);
    }

    [Fact]
    public void Lime_overflows_inside_a_read_and_says_so_only_as_status()
    {
        var station = Loop("limesdr");
        station.SkipTo(8 * 1020);

        Bench.Advance(station.Device, 1);
        var (first, second) = (station.Read(Noise(1020)), station.Read(Noise(1020)));

        Assert.Equal((1020, 8 * 1020), (first.Result, first.Time));
        Assert.True(second.Time > 800_000);
        Assert.Equal([StreamError.Overflow], station.Statuses(station.Rx).Select(status => status.Result));
    }

    [Fact]
    public void Untimed_writes_join_into_one_signal_and_meet_back_pressure()
    {
        var station = Loop("ideal");
        var (tone, queued) = (Tone(1000, 0.1), 0);

        for (int taken; (taken = station.Write(tone, queued % 1000, 1000 - (queued % 1000), 0, StreamFlags.None).Result) > 0;)
        {
            queued += taken;
        }

        Assert.Equal(65_536, queued);
        Assert.Equal(Nominal, Line(station.Capture(station.Soon, 50_000)[0], 0.1).Magnitude, 1e-4);
    }

    [Fact]
    public void Uhd_refuses_an_untimed_start_of_two_channels_and_unequal_channel_counts()
    {
        using var device = new Bench("emulator.profile=b210").Air.Open("rx0");
        using var stream = device.SetupStream(Direction.Rx, [0, 1]);

        Assert.Equal(StreamError.Failed, stream.Activate());
        Assert.Contains("start time", stream.LastError);
        Assert.Throws<SoapyException>(() => device.SetupStream(Direction.Tx, [0]));
    }

    [Fact]
    public void Closing_a_stream_takes_its_queued_bursts_off_the_air()
    {
        var station = Loop("ideal");
        var time = station.Soon;
        station.Send(Tone(4000, 0.1), time);

        var before = station.Capture(time, 1000);
        station.Tx.Dispose();

        Assert.Equal(-18, PowerDb(before[0]), 0.1);
        Assert.True(PowerDb(station.Capture(time + 1000, 3000)[0]) < -70);
        Assert.Equal(StreamError.Failed, station.Write(before, 0, 10, station.Soon, Station.Whole).Result);
    }

    private static Station Loop(string profile) => new Bench($"emulator.profile={profile}", "emulator.cabling=loopback").Start("rx0");
}
