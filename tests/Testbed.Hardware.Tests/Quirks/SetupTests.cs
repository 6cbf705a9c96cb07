using NSubstitute;
using SoapySDRSharp;
using Testbed.Radio;
using static Testbed.Hardware.Tests.Quirks.FakeBench;

namespace Testbed.Hardware.Tests.Quirks;

public sealed class SetupTests : IDisposable
{
    private readonly FakeBench bench = new();

    public void Dispose() => bench.Dispose();

    [Fact]
    public void The_order_is_sources_rates_tuning_streams_time_and_only_then_activation()
    {
        bench.Device.When(device => device.ClockSource = "external").Do(_ => bench.Calls.Add("clock source"));
        bench.Radio.Configure(Both with { ClockSource = "External", TimeSource = "external", Receive = Chain with { GainDb = 30 } });
        Assert.DoesNotContain("activate tx", bench.Calls);
        bench.Radio.Start();

        Assert.Equal(["clock source", "rate", "frequency", "gain", "setup rx", "setup tx", "time PPS", "activate rx", "activate tx"], bench.Calls.Distinct());
        Assert.True(bench.Calls.LastIndexOf("rate") < bench.Calls.IndexOf("frequency"));
        Assert.InRange(bench.NowNs, 6_000_000_000, 6_020_000_000);
    }

    [Theory]
    [InlineData(2, 2.4e9, 10, "RX2", "no receive channel 2: the device has 2")]
    [InlineData(0, 2.4e9, 10, "RX2", "each only once")]
    [InlineData(1, 6.5e9, 10, "RX2", "6.5 GHz is outside the device's receive range: 70 MHz to 6 GHz")]
    [InlineData(1, 2.4e9, 77, "RX2", "77 dB is outside the device's receive range: 0 dB to 76 dB")]
    [InlineData(1, 2.4e9, double.NaN, "RX2", "outside the device's receive range")]
    [InlineData(1, 2.4e9, 10, "LNAW", "no port \"LNAW\". It has: TX/RX, RX2")]
    public void What_the_device_cannot_do_is_refused_with_the_facts_before_anything_is_set(int channel, double frequencyHz, double gainDb, string port, string facts)
    {
        Assert.Contains(facts, Refusal(bench, new(1e6) { Receive = new([0, channel], frequencyHz) { GainDb = gainDb, Port = port } }));
        Assert.Empty(bench.Calls);
    }

    [Fact]
    public void A_rate_beyond_the_listed_ones_is_refused_unless_UHD_moves_its_clock_to_make_it()
    {
        using var lime = new FakeBench("lime");
        Assert.Contains("20 MS/s is outside the device's receive range: 100 kS/s to 16 MS/s", Refusal(lime, Receiver with { SampleRateHz = 20e6 }));

        bench.Coerce = (setting, value) => setting == "rate" ? Math.Min(value, 30.72e6) : value;
        Assert.Equal(20e6, bench.Radio.Configure(Receiver with { SampleRateHz = 20e6 }).SampleRateHz);
        Assert.Contains("outside", Refusal(bench, Receiver with { SampleRateHz = 40e6 }));
    }

    [Fact]
    public void Coerced_settings_are_reported_and_the_rate_is_used_for_time()
    {
        bench.Coerce = (setting, value) => setting switch { "rate" => 1.25e6, "gain" => Math.Floor(value), _ => value + 2 };
        var actual = bench.Radio.Configure(Receiver with { Receive = Chain with { GainDb = 30.5, Port = "rx2" } });
        bench.Radio.Start();

        Assert.Equal((1.25e6, 2.4e9 + 2, 30, "RX2", "internal"), (actual.SampleRateHz, actual.Receive!.FrequencyHz, actual.Receive.GainDb, actual.Receive.Port, actual.ClockSource));
        Assert.Contains("coerced the sample rate from 1 MS/s to 1.25 MS/s", bench.Log);
        Assert.Contains("gain of receive channel 1 is 30 dB, not 30.5 dB", bench.Log);
        Assert.Equal(6_625_000, bench.Radio.ReadClock());
    }

    [Fact]
    public void The_bandwidth_outlasts_the_change_of_master_clock_that_comes_with_a_B210s_streams()
    {
        Dictionary<(Direction, int), double> filters = [];
        bench.Device.WhenForAnyArgs(device => device.SetBandwidth(default, 0, 0)).Do(call => filters[(call.ArgAt<Direction>(0), call.ArgAt<int>(1))] = call.ArgAt<double>(2));
        bench.Device.WhenForAnyArgs(device => device.SetupStream(default, [])).Do(_ => filters.Clear());
        bench.Radio.Configure(new(1e6) { Receive = Chain with { BandwidthHz = 2e6 }, Transmit = Chain with { BandwidthHz = 2e6 } });
        Assert.Equal([2e6, 2e6, 2e6, 2e6], filters.Values);
    }

    [Fact]
    public void Lime_counts_time_by_the_rate_it_was_last_asked_for()
    {
        using var lime = new FakeBench("lime") { NowNs = 1_000_000_000_000 };
        lime.Coerce = (setting, value) => setting == "rate" ? value - 0.5 : value;
        Assert.Equal(999_999_500, lime.Started(Receiver).ReadClock());
    }

    [Fact]
    public void Directions_that_disagree_on_the_rate_are_refused()
    {
        bench.Device.GetSampleRate(Direction.Tx, 1).Returns(2e6);
        Assert.Contains("read back 1 MS/s, 1 MS/s, 1 MS/s, 2 MS/s", Refusal(bench, Both));
    }

    [Fact]
    public void A_shared_LO_shows_in_the_read_back_and_so_does_a_retune_before_the_start()
    {
        bench.Radio.Configure(Receiver);
        bench.Device.GetFrequency(Direction.Rx, 0).Returns(2.5e9);

        Assert.Contains("shared LO", Assert.Throws<InputException>(bench.Radio.Start).Message);
        Assert.Contains("tuned to 2.4 GHz but reads back 2.5 GHz", Refusal(bench, Both with { Transmit = Chain with { FrequencyHz = 2.5e9 } }));
    }

    [Fact]
    public void Sources_in_the_device_string_go_through_the_setters_and_the_settings_win()
    {
        using var given = new FakeBench(args: "clock_source=external,time_source=external");
        var actual = given.Radio.Configure(Receiver with { TimeSource = "none" });
        Assert.Equal(("external", "none", "external"), (actual.ClockSource, actual.TimeSource, given.Device.ClockSource));
    }

    [Fact]
    public void A_time_source_that_drags_the_clock_source_along_is_put_right_or_refused()
    {
        var wanted = Receiver with { ClockSource = "internal", TimeSource = "external" };
        bench.Device.When(device => device.TimeSource = "external").Do(_ => bench.Device.ClockSource = "external");
        Assert.Equal("internal", bench.Radio.Configure(wanted).ClockSource);
        Assert.Contains("changed the clock source to external", bench.Log);

        bench.Device.When(device => device.ClockSource = "internal").Do(_ => bench.Device.TimeSource = "none");
        Assert.Contains("read back as \"internal\" and \"none\"", Refusal(bench, wanted));
    }

    [Fact]
    public void A_source_that_is_not_listed_is_refused_and_where_none_is_listed_it_is_reported_as_unused()
    {
        Assert.Contains("\"gpsdo\" is not one of the device's: internal, external", Refusal(bench, Receiver with { ClockSource = "gpsdo" }));

        bench.Device.ListTimeSources().Returns([]);
        bench.Device.TimeSource = "";
        Assert.Null(bench.Radio.Configure(Receiver with { TimeSource = "external" }).TimeSource);
        Assert.Contains("time_source external has no effect", bench.Log);
        Assert.DoesNotContain("time PPS", bench.Calls);
    }

    [Theory]
    [InlineData("ref_locked")]
    [InlineData("clock_locked")]
    [InlineData("lo_locked")]
    public void A_lock_is_waited_for_and_one_that_never_comes_fails_by_name(string sensor)
    {
        var lockNs = bench.NowNs + 200_000_000;
        bench.Device.ListSensors().Returns([sensor]);
        bench.Device.ListSensors(Direction.Rx, 1).Returns([sensor]);
        bench.Device.ReadSensor(sensor).Returns(_ => bench.NowNs >= lockNs ? "true" : "false");
        bench.Device.ReadSensor(Direction.Rx, 1, sensor).Returns(_ => bench.NowNs >= lockNs ? "true" : "false");
        bench.Radio.Configure(Receiver with { ClockSource = "external" });
        Assert.InRange(bench.NowNs - lockNs, 0, 20_000_000);

        lockNs = long.MaxValue;
        Assert.StartsWith($"bench: {sensor} is false", Assert.Throws<RadioException>(() => bench.Radio.Configure(Receiver)).Message);
    }

    [Fact]
    public void Limes_receive_lock_is_not_asked_for_while_it_runs_on_the_transmit_oscillator()
    {
        using var lime = new FakeBench("lime");
        lime.Device.ListSensors(Direction.Rx, 0).Returns(["lo_locked"]);
        lime.Device.ReadSensor(Direction.Rx, 0, "lo_locked").Returns("false");
        lime.Radio.Configure(Both);
        lime.Radio.Configure(Receiver);
        Assert.Throws<RadioException>(() => lime.Radio.Configure(Receiver with { Receive = Chain with { FrequencyHz = 2.5e9 } }));
    }

    [Fact]
    public void A_missing_PPS_fails_by_name_and_closes_the_streams()
    {
        bench.Device.GetHardwareTime("PPS").Returns(0);
        Assert.Contains("no PPS edge", Assert.Throws<RadioException>(() => bench.Started(Receiver with { TimeSource = "external" })).Message);
        Assert.Equal("close rx", bench.Calls[^1]);
    }

    [Fact]
    public void An_edge_that_passed_since_configuring_is_not_waited_for_again()
    {
        bench.Radio.Configure(Receiver with { TimeSource = "external" });
        bench.NowNs = 6_100_000_000;
        bench.Radio.Start();
        Assert.Equal(6_100_000_000, bench.NowNs);
    }

    [Fact]
    public void Automatic_gain_is_turned_off_and_a_driver_that_throws_when_asked_is_tolerated()
    {
        bench.Device.HasGainMode(Direction.Rx, 0).Returns(true);
        bench.Device.HasGainMode(Direction.Rx, 1).Returns(_ => throw new SoapyException("no such motherboard"));
        bench.Radio.Configure(Receiver);
        bench.Device.Received(1).SetGainMode(Direction.Rx, Arg.Any<int>(), false);
    }

    [Fact]
    public void Combinations_that_the_hardware_cannot_stream_are_refused()
    {
        bench.Device.HardwareKey.Returns("B210");
        Assert.Contains("2 receive and 1 transmit", Refusal(bench, Both with { Transmit = new([0], 2.4e9) }));
        bench.Device.IsFullDuplex(default, 0).ReturnsForAnyArgs(false);
        Assert.Contains("half duplex", Refusal(bench, Both));
        bench.Device.HasHardwareTime().Returns(false);
        Assert.Contains("cannot send timed bursts", Refusal(bench, Transmitter));
        bench.Device.GetChannelCount(Direction.Tx).Returns(0);
        Assert.Contains("the device has none", Refusal(bench, Transmitter));
    }

    [Theory]
    [InlineData("b200", "driver=uhd", "uhd", false)]
    [InlineData("b200", "", "b200", false)]
    [InlineData("FX3", "driver=lime", "lime", true)]
    [InlineData("b200", "driver=remote,remote:driver=uhd", "remote:uhd", true)]
    [InlineData("RTLSDR", "driver=rtlsdr", "rtlsdr", true)]
    public void Only_our_simulator_is_simulated_whatever_another_device_claims(string driverKey, string args, string driver, bool hidesGaps)
    {
        using var real = new FakeBench(args: args);
        real.Device.DriverKey.Returns(driverKey);
        var info = real.Radio.Info;
        Assert.Equal((driver, false, false, hidesGaps), (info.Driver, info.IsSimulated, info.HasVirtualTime, info.HidesGapsInReads));
        Assert.True(bench.Radio.Info.IsSimulated);
    }

    private static string Refusal(FakeBench bench, RadioSettings settings)
    {
        var message = Assert.Throws<InputException>(() => bench.Radio.Configure(settings)).Message;
        Assert.StartsWith("bench: ", message);
        return message;
    }
}
