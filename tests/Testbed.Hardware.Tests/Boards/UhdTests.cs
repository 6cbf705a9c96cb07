using Serilog.Core;
using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy;

namespace Testbed.Hardware.Tests.Boards;

/// <summary>What the real UHD does to a radio, beyond the contract.</summary>
public sealed class UhdTests(Board board) : IClassFixture<Board>
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(1);
    private static readonly RadioSettings Receiver = new(200e3) { Receive = new([0, 1], 2.45e9) };

    [Fact]
    public void Packets_from_before_a_stop_do_not_come_after_a_pulse_has_set_the_time_back()
    {
        Board.RequireScene();
        using var radio = (SoapyRadio)SoapyRadios.Open(Board.B210(5), "radio", Logger.None);
        var buffer = new IqBuffer(2, 2048);
        var onPps = Receiver with { ClockSource = "external", TimeSource = "external" };
        radio.Configure(onPps);
        radio.Start();
        radio.Device.SetHardwareTime(500_000_000_000);
        Thread.Sleep(60);

        radio.Configure(onPps);
        radio.Start();
        for (var read = 0; read < 20; read++)
        {
            Assert.InRange(radio.Receive(buffer, Timeout).Time, 0, radio.ReadClock());
        }
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void A_start_that_is_late_on_one_channel_or_both_is_tried_again_and_samples_flow(int number)
    {
        Board.RequireScene();
        using var radio = SoapyRadios.Open(Board.B210(number), "radio", Logger.None);
        radio.Configure(Receiver);
        using var meter = new StallMeter();
        radio.Start();
        var wasStalled = meter.Stall > TimeSpan.FromMilliseconds(30);

        var lateStarts = 0;
        while (radio.TryReadEvent(out var streamEvent))
        {
            lateStarts += streamEvent.Kind == StreamEventKind.LateStart ? 1 : 0;
        }

        Assert.InRange(lateStarts, 1, wasStalled ? 5 : 1);
        Assert.Contains(Enumerable.Range(0, 5), _ => radio.Receive(new(2, 2048), Timeout).Count > 0);
    }

    [Fact]
    public void The_clock_is_read_by_the_rate_that_the_streams_leave()
    {
        // Two channels move the master clock, and this rate by 8 parts in 10^9: 50 samples after 1000 s.
        using var radio = board.Open(Board.B210(2));
        radio.Configure(new(6.4e6) { Transmit = new([0], 2.45e9) });
        var actual = radio.Configure(new(6.4e6) { Transmit = new([0, 1], 2.45e9) });
        radio.Start();
        radio.Device.SetHardwareTime(1_000_000_000_000_000_000);
        var rateHz = radio.Device.GetSampleRate(Direction.Tx, 0);

        var before = SoapyTime.NsToTicks(radio.Device.GetHardwareTime(), rateHz);
        var read = radio.ReadClock();
        Assert.InRange(read, before, SoapyTime.NsToTicks(radio.Device.GetHardwareTime(), rateHz));
        Assert.Equal(6.4e6, actual.SampleRateHz);
        Assert.Equal(2.45e9, actual.Transmit!.FrequencyHz);
    }

    [Fact]
    public void A_rate_that_two_channels_cannot_have_is_refused_as_such()
    {
        using var radio = board.Open(Board.B210(2));
        Assert.Contains("30.72 MS/s", Assert.Throws<InputException>(() => radio.Configure(Receiver with { SampleRateHz = 40e6 })).Message);
        Assert.Equal(100e3, radio.Configure(Receiver with { SampleRateHz = 100e3 }).SampleRateHz);
    }
}
