using SoapySDRSharp;
using Testbed.Emulator.Tests.Rig;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

/// <summary>Each driver's clocks and settings.</summary>
public class DeviceTests
{
    [Theory]
    [InlineData("ideal", "")]
    [InlineData("b210", "uhd")]
    [InlineData("limesdr", "lime")]
    public void A_device_says_that_it_is_simulated_and_whom_it_behaves_as(string profile, string driver)
    {
        using var device = new Bench($"emulator.profile={profile}").Air.Open("user0");

        Assert.Equal(["testbed", "true", profile, driver, "virtual"], [device.DriverKey, .. "simulated profile behaves_as time".Split(' ').Select(key => device.HardwareInfo[key])]);
    }

    [Theory]
    [InlineData("ideal")]
    [InlineData("b210")]
    public void Clocks_set_together_still_differ_until_a_pulse_aligns_them(string profile)
    {
        var bench = new Bench($"emulator.profile={profile}", "user.delay_samples=7", "emulator.channel=splitter");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        IDevice[] devices = [receiver.Device, user.Device];

        Array.ForEach(devices, device => device.SetHardwareTime(0));
        var apartNs = devices[0].GetHardwareTime() - devices[1].GetHardwareTime();
        Array.ForEach(devices, device => (device.ClockSource, device.TimeSource) = ("external", "external"));
        Array.ForEach(devices, device => device.SetHardwareTime(1_800_000_000_000_000_000, "PPS"));
        Bench.Advance(user.Device, 0.999);
        var beforeEdge = devices[0].GetHardwareTime("PPS");
        Bench.Advance(user.Device, 0.002);
        var time = user.Now + 5000;
        user.Send(Noise(500), time);

        Assert.InRange(Math.Abs(apartNs), 5_000, 2_000_000);
        Assert.True(beforeEdge < 1e12);
        Assert.Equal(1_800_000_000_000_000_000, devices[0].GetHardwareTime("PPS"));
        Assert.Equal(bench.Truth.DelaySamples("user0"), Lag(receiver.CaptureOnly(time, 700)[0], Noise(500)[0]));
    }

    [Fact]
    public void Setting_the_time_moves_the_stamps_of_a_running_stream_from_that_moment()
    {
        var station = new Bench().Start("rx0");
        station.SkipTo(station.Soon);

        station.Device.SetHardwareTime(0);

        Assert.InRange(station.Read(Noise(100)).Time, 500, 2500);
    }

    [Theory]
    [InlineData("ideal", 500)]
    [InlineData("b210", 100)]
    [InlineData("limesdr", 1820)]
    public void The_clock_reading_lags_the_samples(string profile, int lag)
    {
        var station = new Bench($"emulator.profile={profile}").Start("rx0");

        station.SkipTo(station.Next + 6000);

        Assert.Equal(lag, station.Next - station.Now);
    }

    [Fact]
    public void Limes_time_is_a_count_of_received_samples_that_restarts_and_cannot_be_set()
    {
        var bench = new Bench("emulator.profile=limesdr");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        receiver.SkipTo(400_000);

        var undrained = user.Now;
        receiver.Device.SetHardwareTime(7_000_000_000);
        var (stamp, reading) = (receiver.Read(Noise(10)).Time, receiver.Now);
        user.Rx.Deactivate();
        var transmittingAlone = user.Now;
        user.Tx.Deactivate();
        user.Rx.Activate();

        Assert.InRange(undrained, 395_000, 403_000);
        Assert.Equal((400_000, 7_000_000, 0, 0), (stamp, reading, transmittingAlone, user.Read(Noise(10)).Time));
        Assert.Throws<SoapyException>(() => receiver.Device.SetHardwareTime(0, "PPS"));
        Assert.Empty(receiver.Device.ListTimeSources());
    }

    [Fact]
    public void A_B210_loses_time_when_a_two_channel_stream_is_set_up()
    {
        using var device = new Bench("emulator.profile=b210").Air.Open("rx0");
        var before = device.GetHardwareTime();

        device.SetupStream(Direction.Rx, [0, 1]);

        Assert.InRange(before - device.GetHardwareTime(), 500_000, 2_500_000);
    }

    [Fact]
    public void Settings_are_coerced_in_silence_and_unknown_names_are_refused()
    {
        var bench = new Bench("emulator.profile=b210");
        using var device = bench.Air.Open("rx0", Kwargs.Parse("master_clock_rate=30.72e6"));

        device.SetSampleRate(Direction.Rx, 0, 1e6);
        device.SetGain(Direction.Rx, 0, 30.4);
        device.SetGain(Direction.Tx, 0, 200);
        device.SetFrequency(Direction.Rx, 1, 1e6);

        Assert.Equal(30.72e6 / 31, device.GetSampleRate(Direction.Rx, 1));
        Assert.Equal([30, 89.75, 42e6], [device.GetGain(Direction.Rx, 0), device.GetGain(Direction.Tx, 0), device.GetFrequency(Direction.Rx, 0)]);
        Assert.Contains("RX2, TX/RX", Assert.Throws<SoapyException>(() => device.SetAntenna(Direction.Rx, 0, "LNAH")).Message);
        Assert.Throws<SoapyException>(() => device.GetGain(Direction.Rx, 2));
        Assert.Throws<SoapyException>(() => device.SetGain(Direction.Rx, 0, double.NaN));
    }

    [Fact]
    public void Limes_overall_gain_is_the_sum_of_its_amplifiers()
    {
        using var device = new Bench("emulator.profile=limesdr").Air.Open("rx0");
        var opened = (device.GetGain(Direction.Rx, 0), device.GetGain(Direction.Tx, 0));

        device.SetGain(Direction.Rx, 0, 5, "TIA");

        Assert.Equal((32, 0), opened);
        Assert.Equal(25, device.GetGain(Direction.Rx, 0));
        Assert.Equal(25, device.ListGains(Direction.Rx, 0).Sum(name => device.GetGain(Direction.Rx, 0, name)));
    }

    [Fact]
    public void A_device_closes_with_its_last_handle_and_opens_again_with_its_defaults()
    {
        var air = new Bench().Air;
        var (first, second) = (air.Open("rx0"), air.Open("rx0"));
        first.SetGain(Direction.Rx, 0, 10);

        first.Dispose();
        var kept = second.GetGain(Direction.Rx, 0);
        second.Dispose();

        Assert.Equal((10, 40), (kept, air.Open("rx0").GetGain(Direction.Rx, 0)));
        Assert.Throws<SoapyException>(() => second.GetGain(Direction.Rx, 0));
    }
}
