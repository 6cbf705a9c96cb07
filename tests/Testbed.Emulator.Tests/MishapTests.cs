using SoapySDRSharp;
using Testbed.Emulator.Tests.Rig;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

/// <summary>The faults that happen on a bench.</summary>
public class MishapTests
{
    [Fact]
    public void A_missing_cable_leaves_noise_and_a_dead_channel_not_even_that()
    {
        var (cable, dead) = (With("missing-cable@rx0:channel=1"), With("dead-channel@rx0:channel=1"));

        var (unplugged, silent) = (Exchange(cable), Exchange(dead));

        Assert.True(PowerDb(unplugged[0]) > -21 && PowerDb(silent[0]) > -21);
        Assert.InRange(PowerDb(unplugged[1]), -80, -78);
        Assert.Equal(double.NegativeInfinity, PowerDb(silent[1]));
        Assert.Equal(0, cable.Channel()[1, 0]);
    }

    [Fact]
    public void An_unlocked_LO_shows_on_its_sensor_and_loses_the_signal()
    {
        var bench = With("unlocked-lo@user0");

        Assert.True(PowerDb(Exchange(bench)[0]) < -70);
        Assert.Equal(["true", "false"], [bench.Air.Open("rx0").ReadSensor(Direction.Rx, 0, "lo_locked"), bench.Air.Open("user0").ReadSensor(Direction.Tx, 0, "lo_locked")]);
    }

    [Fact]
    public void A_spur_is_a_steady_tone_at_its_offset()
    {
        var receiver = With("spur:size=-123e3").Start("rx0");

        Assert.Equal(-40, Db(Line(receiver.Capture(receiver.Soon, 5000)[1], -0.123)), 0.02);
    }

    [Fact]
    public void Two_spurs_on_one_channel_are_both_heard()
    {
        var receiver = With("spur:size=-123e3;spur:size=200e3").Start("rx0");

        var samples = receiver.Capture(receiver.Soon, 5000);

        Assert.Equal(-40, Db(Line(samples[1], -0.123)), 0.02);
        Assert.Equal(-40, Db(Line(samples[1], 0.2)), 0.02);
    }

    [Fact]
    public void An_unplugged_device_fails_every_call_from_its_time_on()
    {
        var receiver = With("unplug@rx0:at=0.05").Start("rx0");

        receiver.SkipTo(receiver.Next + 40_000);

        Assert.Throws<InvalidOperationException>(() => receiver.SkipTo(receiver.Next + 20_000));
        Assert.Contains("no longer connected", receiver.Rx.LastError);
        Assert.Equal(StreamError.Failed, receiver.Write(Noise(10), 0, 10, receiver.Next + 5000, Station.Whole).Result);
        Assert.Throws<SoapyException>(() => receiver.Now);
        receiver.Device.Dispose();
    }

    [Fact]
    public void A_user_goes_silent_at_its_frame_and_comes_back()
    {
        var bench = With("silence:frame=3:for=0.015");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        var heard = Enumerable.Range(0, 7).Select(_ => PowerDb(bench.Exchange(user, receiver, Tone(bench.Scene.FrameSamples, 0.1))[0][600..]) > -30);

        Assert.Equal([true, true, true, false, false, true, true], heard);
    }

    [Fact]
    public void A_users_clock_jumps_once()
    {
        var bench = With("clock-jump:frame=1:size=-90");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var (burst, offset) = (Noise(bench.Scene.FrameSamples), bench.OnClockOf("user0", 0));

        var lags = Enumerable.Range(0, 4).Select(_ =>
        {
            var time = receiver.Soon;
            user.Send(burst, time + offset);
            return Lag(receiver.Capture(time, burst.Length + 200)[0], burst[0]);
        });

        Assert.Equal([0, 0, 90, 90], lags);
    }

    [Fact]
    public void Without_their_cables_the_reference_does_not_lock_and_no_pulse_comes()
    {
        using var device = With("missing-reference; missing-pps").Air.Open("rx0");

        (device.ClockSource, device.TimeSource) = ("external", "external");

        Assert.Equal("false", device.ReadSensor("ref_locked"));
        Assert.Throws<SoapyException>(() => device.SetHardwareTime(0, "UNKNOWN_PPS"));
    }

    [Fact]
    public void A_recurring_fault_with_a_time_needs_no_frames()
    {
        var receiver = With("packet-loss:at=0.1:rate=1").Start("rx0");

        receiver.SkipTo(receiver.Next + 90_000);

        Assert.Throws<InvalidOperationException>(() => receiver.SkipTo(receiver.Next + 20_000));
    }

    private static Bench With(string fault) => new($"emulator.faults={fault}", "emulator.channel=splitter");

    private static IqBuffer Exchange(Bench bench) => bench.Exchange(bench.Start("user0"), bench.Start("rx0"), Tone(2000, 0.1));
}
