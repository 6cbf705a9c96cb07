using NSubstitute;
using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy;
using static Testbed.Hardware.Tests.Quirks.FakeBench;

namespace Testbed.Hardware.Tests.Quirks;

public sealed class ReceiveTests
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMilliseconds(100);
    private readonly IqBuffer buffer = new(2, 100);

    [Theory]
    [InlineData("uhd", StreamError.Failed, StreamError.Failed)]
    [InlineData("lime", StreamError.TimeError, StreamError.Timeout)]
    public void A_late_start_is_tried_again_further_ahead_and_reported(string driver, int lateCode, int nextCode)
    {
        using var bench = new FakeBench(driver);
        bench.Rx.Reads.Enqueue((StreamError.Timeout, null));
        bench.Rx.Reads.Enqueue((lateCode, null));
        bench.Rx.Reads.Enqueue((nextCode, null));
        bench.Started(Receiver);

        Assert.Equal([(StreamFlags.HasTime, 5_330_000_000), (StreamFlags.HasTime, 5_360_000_000)], bench.Rx.Activations);
        Assert.Equal(["activate rx", "deactivate rx", "activate rx"], bench.Calls[^3..]);
        Assert.Equal([new(StreamEventKind.LateStart, Time: 5_330_000)], bench.Events());
        Assert.Equal(new(10, 5_360_010), bench.Radio.Receive(buffer, Timeout));
    }

    [Fact]
    public void A_start_that_is_always_late_fails_by_name()
    {
        using var bench = new FakeBench();
        bench.Rx.IdleRead = StreamError.Failed;
        Assert.Contains("late start", Assert.Throws<RadioException>(() => bench.Started(Receiver)).Message);
    }

    [Fact]
    public void LimeSuiteNG_starts_at_once_and_an_unknown_driver_does_if_it_must()
    {
        using FakeBench ng = new("limesuiteng"), other = new("");
        other.Rx.OnActivate = flags => flags == StreamFlags.None ? 0 : StreamError.NotSupported;
        ng.Started(Both);
        other.Started(Both);

        Assert.Equal([StreamFlags.None], ng.Rx.Activations.Select(activation => activation.Flags));
        Assert.Equal([StreamFlags.HasTime, StreamFlags.None], other.Rx.Activations.Select(activation => activation.Flags));
    }

    [Fact]
    public void An_overflow_is_an_event_and_the_next_time_shows_the_gap()
    {
        using var bench = new FakeBench();
        var radio = bench.Started(Receiver);
        bench.Rx.Reads.Enqueue((StreamError.Overflow, null));
        bench.Rx.Reads.Enqueue((StreamError.Corruption, null));
        bench.Rx.Reads.Enqueue((50, 5_340_000_000));

        Assert.Equal([new(0, 5_330_010), new(0, 5_330_010), new(50, 5_340_000)], Read(radio, 3));
        Assert.Equal([StreamEventKind.Overflow, StreamEventKind.Corruption], bench.Events().Select(item => item.Kind));
        Assert.Equal(0, bench.Rx.StatusPolls);
    }

    [Fact]
    public void Reception_is_started_again_when_UHDs_own_restart_after_an_overflow_comes_late()
    {
        using var bench = new FakeBench();
        var radio = bench.Started(Receiver);
        Array.ForEach([StreamError.Overflow, StreamError.Failed, StreamError.Failed], result => bench.Rx.Reads.Enqueue((result, null)));
        bench.NowNs = 6_000_000_000;

        Assert.Equal(new(10, 6_030_010), Read(radio, 3)[^1]);
        Assert.Equal(["deactivate rx", "activate rx"], bench.Calls[^2..]);
        Assert.Equal([StreamEventKind.Overflow, StreamEventKind.LateStart], bench.Events().Select(item => item.Kind));
    }

    [Fact]
    public void Reception_that_UHD_resumes_between_two_samples_is_started_again_on_the_grid()
    {
        using var bench = new FakeBench();
        var radio = bench.Started(Receiver);
        bench.Rx.Reads.Enqueue((StreamError.Overflow, null));
        bench.Rx.Reads.Enqueue((50, 5_990_000_375));
        bench.NowNs = 6_000_000_123;

        Assert.Equal([0, 0, 10], Read(radio, 3).Select(read => read.Count));
        Assert.Equal(6_030_000_000, bench.Rx.Activations[^1].TimeNs);
        Assert.Equal([StreamEventKind.Overflow], bench.Events().Select(item => item.Kind));
    }

    [Fact]
    public void Limes_lost_packets_come_from_the_receive_status()
    {
        using var bench = new FakeBench("lime");
        var radio = bench.Started(Receiver);
        Array.ForEach([StreamError.TimeError, StreamError.Underflow, StreamError.Overflow], code => bench.Rx.Statuses.Enqueue((code, 0, null)));
        radio.Receive(buffer, Timeout);
        Assert.Equal([new(StreamEventKind.Overflow), new(StreamEventKind.Overflow)], bench.Events());
    }

    [Fact]
    public void Remote_reads_hold_a_datagram_and_one_without_a_time_follows_on()
    {
        using var bench = new FakeBench(args: "remote=tcp://127.0.0.1:1");
        bench.Rx.Mtu = 5000;
        var radio = bench.Started(Receiver);
        bench.Rx.Reads.Enqueue((30, null));

        Assert.Equal((5000, true), (radio.Info.ReadSamples, radio.Info.HidesGapsInReads));
        Assert.Equal(new(30, 5_400_010), radio.Receive(buffer, Timeout));
    }

    [Fact]
    public void Samples_halfway_between_ticks_do_not_jitter()
    {
        using var bench = new FakeBench();
        var radio = bench.Started(Receiver);
        Array.ForEach<long>([6_000_000_500, 6_000_010_499, 6_000_020_501, 6_000_031_500], timeNs => bench.Rx.Reads.Enqueue((10, timeNs)));
        Assert.Equal([6_000_001, 6_000_011, 6_000_021, 6_000_032], Read(radio, 4).Select(read => read.Time));
    }

    [Fact]
    public void A_device_without_a_clock_is_timed_by_counting_and_its_overflow_is_still_a_gap()
    {
        using var bench = new FakeBench("");
        bench.Device.HasHardwareTime().Returns(false);
        Array.ForEach([10, 20, StreamError.Overflow, 5], result => bench.Rx.Reads.Enqueue((result, null)));
        var radio = bench.Started(Receiver);

        Assert.Equal([new(20, 10), new(0, 31), new(5, 31)], Read(radio, 3));
        Assert.Equal(36, radio.ReadClock());
    }

    [Theory]
    [InlineData(StreamError.Failed, "LIBUSB_ERROR_NO_DEVICE", "LIBUSB_ERROR_NO_DEVICE")]
    [InlineData(StreamError.Timeout, "", "no samples came for 3 s")]
    [InlineData(StreamError.Overflow, "", "OVERFLOW")]
    public void A_device_that_throws_falls_silent_or_only_fails_is_taken_for_unplugged(int result, string error, string cause)
    {
        using var bench = new FakeBench();
        var radio = bench.Started(Receiver);
        (bench.Rx.IdleRead, bench.Rx.LastError) = (result, error);
        Assert.Matches($"^bench: .*{cause}.*unplugged", Assert.Throws<RadioException>(() => Read(radio, 2000)).Message);
    }

    [Fact]
    public void A_reader_stuck_inside_the_driver_does_not_hold_up_the_stop()
    {
        using var bench = new FakeBench();
        using SemaphoreSlim inside = new(0), freed = new(0);
        var radio = bench.Started(Both);
        bench.Rx.OnRead = () =>
        {
            inside.Release();
            freed.Wait();
        };
        Thread reader = new(() => radio.Receive(buffer, Timeout)), stopper = new(radio.Dispose);
        reader.Start();
        inside.Wait(TestContext.Current.CancellationToken);
        stopper.Start();
        var hasStopped = stopper.Join(TimeSpan.FromSeconds(20));
        freed.Release();
        reader.Join();

        Assert.True(hasStopped);
        Assert.Equal(["deactivate tx", "close tx", "release"], bench.Calls[^3..]);
        Assert.Contains("stuck inside the driver", bench.Log);
    }

    private SampleBlock[] Read(SoapyRadio radio, int count) => [.. Enumerable.Range(0, count).Select(_ => radio.Receive(buffer, Timeout))];
}
