using NSubstitute;
using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy;
using static Testbed.Hardware.Tests.Quirks.FakeBench;

namespace Testbed.Hardware.Tests.Quirks;

/// <summary>Radios that are known from their drivers' source alone. Each fake does what that source does.</summary>
public sealed class DriverModelTests
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMilliseconds(100);

    [Theory]
    [InlineData("limesuiteng", 52)]
    [InlineData("bladerf", 56)]
    [InlineData("unheard-of", 76)]
    public void A_transmitter_that_is_given_no_gain_starts_from_its_lowest_and_names_the_key(string driver, double openingDb)
    {
        using var bench = Real(driver);
        bench.Device.GetGainRange(Direction.Tx, 0).ReturnsForAnyArgs(new ValueRange(-12, 76));
        bench.Device.SetGain(Direction.Tx, 0, openingDb);
        bench.Device.SetGain(Direction.Tx, 1, openingDb);

        var actual = bench.Radio.Configure(Both with { Transmit = Chain with { GainKey = "reverse_gain_db" } });
        bench.Radio.Start();

        Assert.Equal(-12, actual.Transmit!.GainDb);
        Assert.Equal(-12, bench.Device.GetGain(Direction.Tx, 1));
        Assert.Contains("reverse_gain_db is not set, so it transmits at its lowest gain, -12 dB", bench.Log);
    }

    [Fact]
    public void A_transmitter_is_turned_down_again_when_its_settings_are_refused()
    {
        using var bench = Real("uhd");
        bench.Coerce = (setting, value) => setting == "frequency" ? value + 5e6 : value;

        Assert.Throws<InputException>(() => bench.Radio.Configure(Transmitter with { Transmit = Chain with { GainDb = 70 } }));

        bench.Device.Received().SetGain(Direction.Tx, 1, 70);
        Assert.Equal([0, 0], Chain.Channels.Select(channel => bench.Device.GetGain(Direction.Tx, channel)));
    }

    [Fact]
    public void LimeSuiteNGs_transmitters_are_turned_down_on_opening_even_where_it_only_receives()
    {
        using var bench = Real("limesuiteng");
        bench.Device.SetGain(Direction.Tx, 1, 52);
        Assert.True(bench.Radio.Info.MayLeaveCarrier);
        Assert.Equal(0, bench.Device.GetGain(Direction.Tx, 1));
    }

    [Fact]
    public void LimeSuiteNG_is_asked_to_calibrate_and_a_failure_is_a_warning()
    {
        using var bench = Real("limesuiteng");
        bench.Device.When(device => device.WriteSetting("CALIBRATE_TX", "2500000")).Throw(new SoapyException("loop-back too weak"));
        bench.Started(Both);

        bench.Device.Received(1).WriteSetting("CALIBRATE_RX", "2500000");
        Assert.Contains("CALIBRATE_TX failed (loop-back too weak)", bench.Log);
    }

    [Fact]
    public void LimeSuiteNGs_counters_never_clear_and_so_give_one_event_each()
    {
        using var bench = new FakeBench("limesuiteng");
        var radio = bench.Started(Both);
        var buffer = new IqBuffer(2, 10);
        radio.Transmit(buffer, 0, 10, 5_400_000, endsBurst: true, Timeout);
        for (var poll = 0; poll < 500; poll++)
        {
            bench.Tx.Statuses.Enqueue((StreamError.Underflow, 0, 0));
            bench.Rx.Statuses.Enqueue((StreamError.Overflow, 0, 0));
        }

        radio.Receive(buffer, Timeout);
        radio.Receive(buffer, Timeout);
        Assert.Equal([StreamEventKind.Overflow, StreamEventKind.LateBurst], bench.Events().Select(item => item.Kind));
    }

    [Theory]
    [InlineData("limesuiteng", new[] { 0, 1 }, new[] { 1, 0 }, new[] { 0, 1 }, 0.1f)]
    [InlineData("limesuiteng", new[] { 0, 1 }, new[] { 0 }, new[] { 0, 1 }, 0)]
    [InlineData("lime", new[] { 0, 1 }, new[] { 1 }, new[] { 0, 1 }, 0.1f)]
    [InlineData("lime", new[] { 1 }, new[] { 1 }, new[] { 1 }, 0.1f)]
    [InlineData("bladerf", new[] { 0, 1 }, new[] { 1, 0 }, new[] { 0, 1 }, 0.1f)]
    public void Drivers_get_their_channels_in_rising_order_and_with_those_they_need(
        string driver, int[] receive, int[] transmit, int[] streamed, float onChannelOne)
    {
        using var bench = new FakeBench(driver);
        var radio = bench.Started(new(1e6) { Receive = new(receive, 2.4e9), Transmit = new(transmit, 2.4e9) });
        var burst = new IqBuffer(transmit.Length, 5);
        burst[0].Fill(new(0.1f, 0));
        radio.Transmit(burst, 0, 5, 5_400_000, endsBurst: false, Timeout);

        bench.Device.Received().SetupStream(
            Direction.Tx,
            Arg.Is<IReadOnlyList<int>>(channels => channels.SequenceEqual(streamed)),
            Arg.Any<IReadOnlyDictionary<string, string>>());
        Assert.Equal(new(onChannelOne, 0), bench.Tx.Writes[0].Samples[0]);
    }

    [Fact]
    public void A_bladeRF_is_asked_for_timestamps_and_says_how_far_it_pads_a_burst()
    {
        using var bench = Real("bladerf");
        bench.Radio.Configure(Both);

        bench.Device.Received(2).SetupStream(
            Arg.Any<Direction>(),
            Arg.Any<IReadOnlyList<int>>(),
            Arg.Is<IReadOnlyDictionary<string, string>>(args => args["meta"] == "meta"));
        Assert.InRange(bench.Radio.Info.BurstPaddingSamples, 4096, 4200);
    }

    [Fact]
    public void One_port_for_both_channels_of_a_TwinRX_is_refused()
    {
        using var bench = Real("uhd", "x300");
        bench.Device.HardwareInfo.Returns(
            new Dictionary<string, string> { ["rx0_subdev_name"] = "TwinRX RX0", ["rx1_subdev_name"] = "TwinRX RX1" });
        var refusal = Assert.Throws<InputException>(() => bench.Radio.Configure(Receiver with { Receive = Chain with { Port = "RX2" } }));

        Assert.Matches("TwinRX.*Leave port out", refusal.Message);
        bench.Radio.Configure(Receiver);
        bench.Radio.Configure(Receiver with { Receive = new([1], 2.4e9) { Port = "RX2" } });
        Assert.True(bench.Radio.Info.TunesPartlyDigitally);
    }

    [Fact]
    public void An_N210_on_a_MIMO_cable_waits_for_no_pulse_and_shares_its_masters_time()
    {
        using var bench = Real("uhd", "usrp2");
        bench.Device.ListTimeSources().Returns(["none", "external", "mimo"]);
        var actual = bench.Radio.Configure(Receiver with { TimeSource = "mimo" });
        bench.Radio.Start();

        Assert.DoesNotContain("time PPS", bench.Calls);
        Assert.True(actual.SharesTimeWith(Receiver with { TimeSource = "none" }));
        Assert.False(Receiver.SharesTimeWith(Receiver with { TimeSource = "external" }));
    }

    [Theory]
    [InlineData("false", true)]
    [InlineData("true", false)]
    public void A_GPSDO_without_a_fix_is_named(string locked, bool warns)
    {
        using var bench = new FakeBench();
        bench.Device.ListClockSources().Returns(["internal", "gpsdo"]);
        bench.Device.ListSensors().Returns(["ref_locked", "gps_locked"]);
        bench.Device.ReadSensor("ref_locked").Returns("true");
        bench.Device.ReadSensor("gps_locked").Returns(locked);
        bench.Radio.Configure(Receiver with { ClockSource = "gpsdo" });
        Assert.Equal(warns, bench.Log.Contains("gps_locked is false"));
    }

    [Fact]
    public void A_reference_that_no_sensor_confirms_is_named()
    {
        using var bench = Real("bladerf");
        bench.Radio.Configure(Receiver with { ClockSource = "external" });
        Assert.Contains("cannot tell whether it has locked", bench.Log);
    }

    [Theory]
    [InlineData("", "internal")]
    [InlineData(",clock_source=external", "external")]
    public void A_LimeSDR_Mini_takes_a_reference_only_from_its_own_device_string(string args, string source)
    {
        using var bench = Real("lime" + args, "FT601");
        bench.Device.HardwareKey.Returns("LimeSDR-Mini_v2");
        Assert.Equal(source, bench.Radio.Configure(Receiver with { ClockSource = "external" }).ClockSource);
        Assert.Equal(source == "internal", bench.Log.Contains("only after soldering"));
    }

    [Fact]
    public void The_port_Auto_may_read_back_as_the_one_that_was_chosen()
    {
        using var bench = Real("lime");
        bench.Device.ListAntennas(default, 0).ReturnsForAnyArgs(["LNAH", "Auto"]);
        bench.Device.WhenForAnyArgs(device => device.SetAntenna(default, 0, ""))
            .Do(_ => bench.Device.GetAntenna(default, 0).ReturnsForAnyArgs("LNAH"));
        Assert.Equal("LNAH", bench.Radio.Configure(Receiver with { Receive = new([0], 2.4e9) { Port = "auto" } }).Receive!.Port);
    }

    [Theory]
    [InlineData(125e6, 1e6, "1.25 MS/s")]
    [InlineData(100e6, 4e6, "5 MS/s")]
    [InlineData(125e6, 1.25e6, null)]
    [InlineData(1e6, 1e6, null)]
    public void An_odd_decimation_is_named_with_a_rate_that_has_an_even_one(double masterHz, double rateHz, string? better)
    {
        using var bench = Real("uhd", "n3xx");
        bench.Device.MasterClockRateHz = masterHz;
        bench.Radio.Configure(Receiver with { SampleRateHz = rateHz });
        Assert.Matches(better is null ? "^$" : $"odd decimation.*radio.sample_rate = {better}", bench.Log);
    }

    [Fact]
    public void A_bandwidth_that_an_N310_would_only_claim_is_not_set()
    {
        using var bench = Real("uhd", "n3xx");
        bench.Radio.Configure(Receiver with { Receive = Chain with { BandwidthHz = 1e6 } });

        bench.Device.DidNotReceiveWithAnyArgs().SetBandwidth(default, 0, 0);
        Assert.Contains("radio.bandwidth is not used, because its filters are never narrower than 20 MHz", bench.Log);
    }

    [Fact]
    public void A_radio_without_a_clock_says_how_far_it_lags_and_a_Pluto_that_it_cannot_see_losses()
    {
        using var bench = Real("plutosdr");
        bench.Device.HasHardwareTime().Returns(false);
        bench.Rx.Mtu = 131072;
        bench.Radio.Configure(Receiver);

        Assert.Equal(131072, bench.Radio.Info.ClockLagSamples);
        Assert.Contains("lost samples cannot be noticed", bench.Log);
    }

    [Fact]
    public void Several_motherboards_in_one_string_are_refused_before_any_search() => Assert.Matches(
        "^rx: addr0 and addr1.*its own table",
        Assert.Throws<InputException>(() => DeviceSearch.Parse("driver=uhd,addr0=a,addr1=b", "rx")).Message);

    [Fact]
    public void A_driver_that_repeats_itself_is_thinned_out_and_other_messages_still_pass()
    {
        using var bench = new FakeBench();
        var log = DriverLog.Into(bench.Logger);
        for (var count = 0; count < 100_000; count++)
        {
            SoapyLog.Write(log, LogLevel.Error, $"transfer {count} failed");
        }

        SoapyLog.Write(log, LogLevel.Info, "Filter calibrated");
        SoapyLog.Write(log, LogLevel.Warning, "something else");

        var lines = bench.Log.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(11, lines.Length);
        Assert.Equal(["driver: transfer 99999 failed (100000 times so far)", "driver: something else"], lines[^2..]);
    }

    /// <summary>A device that is not the simulator, and so lives on the wall clock.</summary>
    private static FakeBench Real(string driver, string driverKey = "")
    {
        var bench = new FakeBench(args: $"driver={driver}");
        bench.Device.DriverKey.Returns(driverKey);
        return bench;
    }
}
