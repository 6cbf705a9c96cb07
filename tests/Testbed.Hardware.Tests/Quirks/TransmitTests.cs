using NSubstitute;
using SoapySDRSharp;
using Testbed.Radio;
using static Testbed.Hardware.Tests.Quirks.FakeBench;

namespace Testbed.Hardware.Tests.Quirks;

public sealed class TransmitTests
{
    private const long Time = 5_400_000;
    private const StreamFlags Last = StreamFlags.HasTime | StreamFlags.EndBurst;
    private static readonly TimeSpan Timeout = TimeSpan.FromMilliseconds(100);
    private readonly IqBuffer buffer = new(2, 300);

    public TransmitTests() => buffer.All.Fill(new(0.1f, 0.2f));

    [Fact]
    public void Every_packet_has_its_own_time_and_only_the_last_ends_the_burst()
    {
        using var bench = new FakeBench();
        buffer[0][259] = buffer[1][259] = default;
        bench.Tx.WriteLimits.Enqueue(70);

        Assert.Equal(250, bench.Started(Transmitter).Transmit(buffer, 10, 250, Time, endsBurst: true, Timeout));
        Assert.Equal([(0, StreamFlags.HasTime, 70), (70, StreamFlags.HasTime, 100), (170, Last, 80)], Packets(bench));
    }

    [Fact]
    public void Samples_are_held_inside_full_scale_and_the_callers_buffer_is_left_alone()
    {
        using var bench = new FakeBench("lime");
        bench.Tx.Mtu = 0;
        (buffer[1][0], buffer[1][1]) = (new(1, -7), new(float.NaN, float.PositiveInfinity));
        bench.Started(Transmitter).Transmit(buffer, 0, 3, Time, endsBurst: false, Timeout);

        Assert.Equal([new(0.999f, -0.999f), new(0, 0.999f), new(0.1f, 0.2f)], bench.Tx.Writes[0].Samples);
        Assert.Equal(new(1, -7), buffer[1][0]);
    }

    [Fact]
    public void A_burst_ends_in_zeros_whether_it_is_ended_abandoned_or_ended_with_no_samples()
    {
        using var bench = new FakeBench();
        var radio = bench.Started(Transmitter);
        radio.Transmit(buffer, 0, 5, Time, endsBurst: true, Timeout);
        radio.Transmit(buffer, 0, 5, Time + 100, endsBurst: false, Timeout);
        radio.Transmit(buffer, 0, 5, Time + 200, endsBurst: false, Timeout);
        radio.Transmit(buffer, 0, 0, Time + 205, endsBurst: true, Timeout);

        Assert.Equal(Enumerable.Range(0, 3).SelectMany(burst => new[] { (100L * burst, StreamFlags.HasTime, 5), ((100L * burst) + 5, Last, 16) }), Packets(bench));
        Assert.All(bench.Tx.Writes.Where(write => write.Flags == Last), write => Assert.Equal(new Iq[16], write.Samples));
    }

    [Fact]
    public void A_timeout_takes_part_and_leaves_the_burst_open()
    {
        using var bench = new FakeBench();
        Array.ForEach([100, StreamError.Timeout], bench.Tx.WriteLimits.Enqueue);
        Assert.Equal(100, bench.Started(Transmitter).Transmit(buffer, 0, 300, Time, endsBurst: true, Timeout));
        Assert.Equal([(0, StreamFlags.HasTime, 100)], Packets(bench));
    }

    [Fact]
    public void Disposing_in_a_burst_sends_zeros_waits_for_them_and_releases_the_device_last()
    {
        using var bench = new FakeBench("lime");
        var radio = bench.Started(Transmitter);
        radio.Transmit(buffer, 0, 5, Time, endsBurst: false, Timeout);
        bench.Calls.Clear();
        radio.Dispose();
        radio.Dispose();

        Assert.Equal([(0, StreamFlags.HasTime, 5), (5, Last, 16), (121, Last, 16)], Packets(bench));
        Assert.InRange(bench.NowNs / 1000, Time + 137, Time + 5000);
        Assert.Equal(["deactivate tx", "close tx", "deactivate rx", "close rx", "release"], bench.Calls);
    }

    [Fact]
    public void After_a_stall_the_closing_zeros_are_sent_in_the_future()
    {
        using var bench = new FakeBench();
        bench.Started(Transmitter).Transmit(buffer, 0, 5, Time, endsBurst: false, Timeout);
        bench.NowNs = 9_000_000_000;
        bench.Radio.StopStreams();
        Assert.InRange(bench.Tx.Writes[^1].TimeNs, 9_001_000_000, bench.NowNs);
    }

    [Fact]
    public void An_unplugged_transmitter_fails_by_name_and_is_still_released()
    {
        using var bench = new FakeBench();
        var radio = bench.Started(Transmitter);
        Array.ForEach([100, StreamError.Failed, StreamError.Failed], bench.Tx.WriteLimits.Enqueue);
        bench.Device.GetHardwareTime().Returns(_ => throw new SoapyException("USB is gone"));

        Assert.StartsWith("bench: transmitting failed", Assert.Throws<RadioException>(() => radio.Transmit(buffer, 0, 300, Time, endsBurst: true, Timeout)).Message);
        Assert.Contains("USB is gone", Assert.Throws<RadioException>(() => radio.ReadClock()).Message);
        radio.Dispose();
        Assert.Equal(["close tx", "release"], bench.Calls[^2..]);
    }

    [Theory]
    [InlineData("lime", true)]
    [InlineData("limesuiteng", true)]
    [InlineData("uhd", false)]
    [InlineData("", false)]
    public void Only_a_Lime_transmitter_runs_a_receive_stream_for_its_clock(string driver, bool isNeeded)
    {
        using var bench = new FakeBench(driver);
        bench.Started(Transmitter with { Transmit = new([1], 2.4e9) });

        Assert.Equal(isNeeded ? ["setup tx", "setup rx", "activate rx", "activate tx"] : ["setup tx", "activate tx"], bench.Calls.Where(call => call.EndsWith('x')));
        Assert.Equal(isNeeded ? 1e6 : 0, bench.Device.GetSampleRate(Direction.Rx, 1));
        bench.Device.DidNotReceiveWithAnyArgs().SetHardwareTime(0);
    }

    [Fact]
    public void A_clock_that_stands_still_fails_by_name()
    {
        using var bench = new FakeBench("");
        bench.Device.GetHardwareTime().Returns(0);
        Assert.Contains("clock stood still", Assert.Throws<RadioException>(() => bench.Started(Transmitter)).Message);
    }

    [Fact]
    public void UHD_statuses_become_events_with_channel_and_time_and_acknowledgements_do_not()
    {
        using var bench = new FakeBench();
        bench.Started(Transmitter).Transmit(buffer, 0, 5, Time, endsBurst: true, Timeout);
        Array.ForEach([0, StreamError.TimeError, StreamError.Underflow, StreamError.Corruption, StreamError.NotSupported], code => bench.Tx.Statuses.Enqueue((code, 2, 7000)));

        Assert.Equal([new(StreamEventKind.LateBurst, 1, 7), new(StreamEventKind.Underflow, 1, 7), new(StreamEventKind.Corruption, 1, 7)], bench.Events());
        var polls = bench.Tx.StatusPolls;
        Assert.Equal((0, polls), (bench.Events().Count, bench.Tx.StatusPolls));
    }

    [Fact]
    public void Limes_late_status_counts_only_once_a_burst_was_due()
    {
        using var bench = new FakeBench("lime");
        int LateEvents()
        {
            bench.Tx.Statuses.Enqueue((StreamError.TimeError, 0, null));
            return bench.Events().Count(item => item.Kind == StreamEventKind.LateBurst);
        }

        var radio = bench.Started(Transmitter);
        Assert.Equal(0, LateEvents());
        radio.Transmit(buffer, 0, 5, Time, endsBurst: true, Timeout);
        Assert.Equal(0, LateEvents());
        bench.NowNs = 1000 * Time;
        Assert.Equal(1, LateEvents());
    }

    [Fact]
    public void The_time_on_Limes_status_is_that_of_the_newest_burst_and_so_is_not_passed_on()
    {
        using var bench = new FakeBench("lime");
        var radio = bench.Started(Transmitter);
        radio.Transmit(buffer, 0, 5, Time, endsBurst: true, Timeout);
        radio.Transmit(buffer, 0, 5, Time + 20_000, endsBurst: true, Timeout);
        bench.NowNs = 1000 * (Time + 100);
        bench.Tx.Statuses.Enqueue((StreamError.TimeError, 0, 1000 * (Time + 20_509)));
        Assert.Equal([new(StreamEventKind.LateBurst)], bench.Events());
    }

    [Theory]
    [InlineData("lime", true, null)]
    [InlineData("lime", false, StreamEventKind.Underflow)]
    [InlineData("limesuiteng", true, StreamEventKind.LateBurst)]
    public void An_underflow_status_means_what_its_driver_means(string driver, bool isIdle, StreamEventKind? kind)
    {
        using var bench = new FakeBench(driver);
        bench.Started(Transmitter).Transmit(buffer, 0, 5, Time, endsBurst: isIdle, Timeout);
        bench.Tx.Statuses.Enqueue((StreamError.Underflow, 0, null));
        Assert.Equal(kind, bench.Events().Select(item => (StreamEventKind?)item.Kind).SingleOrDefault());
    }

    [Fact]
    public void A_write_refused_as_late_is_spent_and_reported()
    {
        using var bench = new FakeBench("lime");
        bench.Tx.WriteLimits.Enqueue(StreamError.TimeError);
        Assert.Equal(300, bench.Started(Transmitter).Transmit(buffer, 0, 300, 0, endsBurst: true, Timeout));
        Assert.Equal([new(StreamEventKind.LateBurst, Time: 0)], bench.Events());
    }

    private static IEnumerable<(long, StreamFlags, int)> Packets(FakeBench bench) => bench.Tx.Writes.Select(write => ((write.TimeNs / 1000) - Time, write.Flags, write.Samples.Length));
}
