using System.Numerics;
using SoapySDRSharp;
using Testbed.Dsp;
using Testbed.Emulator.Tests.Rig;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

public class ImpairmentTests
{
    [Theory]
    [InlineData("b210")]
    [InlineData("limesdr")]
    public void Images_leakage_and_DC_lie_where_an_LO_offset_puts_them_with_the_injected_values(string profile)
    {
        var bench = new Bench($"emulator.profile={profile}", "user.snr_db=40", "emulator.channel=splitter", "emulator.wander_ppb=0", "emulator.phase_noise_deg=0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0", device => Array.ForEach([0, 1], channel => device.SetFrequency(Direction.Tx, channel, 2.45e9 + 70e3))));
        var (tx, rx) = (bench.Truth.Chain("user0", Direction.Tx, 0), bench.Truth.Chain("rx0", Direction.Rx, 1));

        var got = bench.Exchange(user, receiver, Tone(20_000, 0.1037), extra: 5000);

        Complex At(double frequency) => Line(got[1][..20_000], frequency);
        var otherLeak = bench.Truth.Chain("user0", Direction.Tx, 1);
        var leak = tx.Dc + (otherLeak.Dc * Complex.FromPolarCoordinates(Math.Pow(10, (otherLeak.GainDb - tx.GainDb) / 20), double.DegreesToRadians(otherLeak.PhaseDegrees - tx.PhaseDegrees)));
        AssertClose(rx.Image, At(-0.1737) / Complex.Conjugate(At(0.1737)), 5e-4);
        AssertClose(rx.Dc, At(0), 5e-5);
        Assert.Equal(tx.Image.Magnitude, (At(-0.0337) / At(0.1737)).Magnitude, 5e-4);
        Assert.Equal(leak.Magnitude / Nominal, (At(0.07) / At(0.1737)).Magnitude, 5e-4);
        Assert.InRange(Db(tx.Image), -34, -26);
        Assert.InRange(Db(rx.Dc), -54, -44);
        Assert.InRange(Db(Line(got[1][20_000..], 0.07)), -140, -85);
        Assert.All(got[1][..100].ToArray(), sample => Assert.True(float.IsInteger(sample.I * 2048) && float.IsInteger(sample.Q * 2048)));
    }

    [Theory]
    [InlineData("b210", true)]
    [InlineData("limesdr", false)]
    public void A_chip_that_recalibrates_has_another_DC_offset_in_each_stream(string profile, bool moves)
    {
        var bench = new Bench($"emulator.profile={profile}");
        Complex MeasuredDc()
        {
            var receiver = bench.Start("rx0");
            var user = bench.Start("user0");
            var dc = Line(bench.Exchange(user, receiver, Tone(100, 0.1), extra: 20_000)[0][2000..], 0);
            receiver.Device.Dispose();
            user.Device.Dispose();
            return dc;
        }

        var first = MeasuredDc();
        Assert.Equal(moves, (MeasuredDc() - first).Magnitude > 0.1 * first.Magnitude);
    }

    [Fact]
    public void The_hardware_seed_keeps_the_devices_while_the_seed_changes_the_channel()
    {
        static Bench With(params string[] settings) => new(["emulator.profile=limesdr", .. settings]);
        var original = With("seed=7");
        var kept = With("seed=8", "emulator.hardware_seed=7");

        Assert.Equal(original.Scene.Devices.Select(device => device.Serial), kept.Scene.Devices.Select(device => device.Serial));
        Assert.Equal(original.Truth.Chain("user0", Direction.Tx, 1), kept.Truth.Chain("user0", Direction.Tx, 1));
        Assert.NotEqual(With("seed=8").Truth.Chain("user0", Direction.Tx, 1), kept.Truth.Chain("user0", Direction.Tx, 1));
        Assert.NotEqual(original.Channel()[0, 0].Magnitude, kept.Channel()[0, 0].Magnitude, 0.01);
    }

    [Theory]
    [InlineData("ideal", 0)]
    [InlineData("b210", 0.8)]
    [InlineData("limesdr", 1.2)]
    public void Each_LO_adds_its_phase_noise(string profile, double degrees)
    {
        var bench = new Bench($"emulator.profile={profile}", "emulator.channel=splitter", "emulator.wander_ppb=0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var dc = (Iq)bench.Truth.Chain("rx0", Direction.Rx, 0).Dc;

        var got = bench.Exchange(user, receiver, Tone(100_000, 0));

        var mean = Line(got[0], 0) - dc;
        var rms = Math.Sqrt(got[0][200..].ToArray().Average(sample => Math.Pow(((sample - dc) / mean).Phase, 2)));
        Assert.Equal(Math.Sqrt(2) * degrees, double.RadiansToDegrees(rms), 0.1);
    }

    [Theory]
    [InlineData("b210", 2, 57)]
    [InlineData("ideal", 0, 0)]
    public void A_carrier_offset_comes_with_the_same_drift_of_the_sample_clock_on_real_profiles(string profile, double ppm, int latency)
    {
        var bench = new Bench($"emulator.profile={profile}", "user.cfo_hz=4900", "emulator.channel=splitter", "emulator.wander_ppb=0", "user.delay_samples=20");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        var high = Frequency(bench.Exchange(user, receiver, Tone(20_000, 0.35), extra: 200)[0], 0.3549);
        var low = Frequency(bench.Exchange(user, receiver, Tone(20_000, -0.35), extra: 200)[0], -0.3451);

        Assert.Equal(4900, (high + low) / 2 * 1e6, 0.3);
        Assert.Equal(ppm, bench.Truth.DriftPpm("user0"), 1e-9);
        Assert.Equal(20 + latency, bench.Truth.DelaySamples("user0"), 1e-9);
        Assert.InRange(Lag(bench.Exchange(user, receiver, Noise(100), extra: 200)[0], Noise(100)[0]), 19 + latency, 21 + latency);

        // Two seconds later, a fast clock sends early.
        var time = receiver.Soon;
        var own = bench.OnClockOf("user0", time);
        user.Send(Noise(100), own);
        user.Send(Noise(100), own + 2_000_000);
        var before = Lag(receiver.Capture(time, 300)[0], Noise(100)[0]);
        Assert.Equal(before - (ppm * 2), Lag(receiver.CaptureOnly(time + 2_000_000 - 10, 300)[0], Noise(100)[0]) - 10);
    }

    [Fact]
    public void The_carrier_offset_wanders_slowly_as_the_truth_says()
    {
        var bench = new Bench("emulator.profile=b210", "user.cfo_hz=1000", "emulator.channel=splitter");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        List<double> offsets = [];

        for (var second = 0; second < 12; second += 2)
        {
            var time = receiver.Soon + 2_000_000;
            user.Send(Tone(50_000, 0.1), bench.OnClockOf("user0", time));
            offsets.Add((Frequency(receiver.CaptureOnly(time, 50_000)[0], 0.101) - 0.1) * 1e6);
            Assert.Equal(bench.Truth.CfoHz("user0", bench.Truth.AirSeconds(time + 25_000)), offsets[^1], 0.2);
        }

        Assert.InRange(offsets.Max() - offsets.Min(), 2, 20);
    }

    [Theory]
    [InlineData("emulator.max_cfo_hz=5000", 0)]
    [InlineData("user.cfo_hz=700", 700)]
    public void An_external_reference_removes_the_offset_unless_the_experiment_states_it(string setting, double leftHz)
    {
        var bench = new Bench("emulator.profile=b210", "emulator.wander_ppb=0", setting);
        var freeHz = bench.Truth.CfoHz("user0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0", device => device.ClockSource = "external"));

        var got = bench.Exchange(user, receiver, Tone(20_000, 0.1));

        Assert.NotEqual(0, freeHz);
        Assert.Equal(leftHz, (Frequency(got[0], 0.1 + (leftHz / 1e6)) - 0.1) * 1e6, 0.5);
    }

    [Fact]
    public void A_retune_turns_both_channels_by_one_new_phase()
    {
        var bench = new Bench("emulator.profile=b210", "emulator.wander_ppb=0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var (before, phase) = (bench.Exchange(user, receiver, Tone(20_000, 0.1)), bench.Truth.LoPhaseDegrees("rx0", Direction.Rx));

        receiver.Device.SetFrequency(Direction.Rx, 0, 2.45e9);
        var after = bench.Exchange(user, receiver, Tone(20_000, 0.1));

        var turn = Complex.FromPolarCoordinates(1, double.DegreesToRadians(bench.Truth.LoPhaseDegrees("rx0", Direction.Rx) - phase));
        Assert.True((turn - 1).Magnitude > 0.05);
        Assert.All([0, 1], channel => AssertClose(turn, Line(after[channel], 0.1) / Line(before[channel], 0.1), 0.01));
    }

    [Theory]
    [InlineData("ideal")]
    [InlineData("b210")]
    [InlineData("limesdr")]
    public void Gain_is_linear_until_the_amplifier_compresses_or_the_converter_clips(string profile)
    {
        var bench = new Bench($"emulator.profile={profile}", "emulator.channel=splitter", "user.snr_db=30", "receiver.gain_db=60", "user.gain_db=40");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var top = user.Device.GetGainRange(Direction.Tx, 0).Maximum;
        IqBuffer At(double txDb, double rxDb)
        {
            user.Device.SetGain(Direction.Tx, 0, txDb);
            receiver.Device.SetGain(Direction.Rx, 0, rxDb);
            return bench.Exchange(user, receiver, Tone(4000, 0.1, amplitude: 0.2));
        }

        var reference = Db(Line(At(40, 60)[0], 0.1));

        Assert.Equal(reference - 6, Db(Line(At(44, 50)[0], 0.1)), 0.1);
        Assert.Equal(reference + top - 40 - 50 - 1.5, Db(Line(At(top, 10)[0], 0.1)), 0.2);
        Assert.InRange(IqMath.Floats(At(top - 2, 60)[0]).ToArray().Max(), 0.999, 1);
    }

    [Theory]
    [InlineData("ideal", 1)]
    [InlineData("b210", 1)]
    [InlineData("limesdr", -0.75)]
    public void A_sample_past_full_scale_clips_or_on_a_LimeSDR_wraps(string profile, double becomes)
    {
        var bench = new Bench($"emulator.profile={profile}", "emulator.channel=splitter", "user.power_dbfs=-3", "emulator.wander_ppb=0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        Complex Level(double amplitude) => Line(bench.Exchange(user, receiver, Tone(2000, 0, amplitude: amplitude))[0], 0);

        var zero = Level(0);
        AssertClose(becomes / 0.5, (Level(1.25) - zero) / (Level(0.5) - zero), 0.03);
    }

    [Fact]
    public void A_LimeSDRs_manual_corrections_cancel_its_DC_and_image()
    {
        var bench = new Bench("emulator.profile=limesdr", "emulator.channel=splitter", "user.cfo_hz=20000", "emulator.phase_noise_deg=0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var errors = bench.Truth.Chain("rx0", Direction.Rx, 0);

        receiver.Device.SetDcOffset(Direction.Rx, 0, -errors.Dc);
        receiver.Device.SetIqBalance(Direction.Rx, 0, (1 + errors.Image) / (1 - errors.Image));
        var got = bench.Exchange(user, receiver, Tone(10_000, 0.1));

        Assert.All([0, -0.12], frequency => Assert.True(Db(Line(got[0], frequency)) < -85 && Db(Line(got[1], frequency)) > -56));
    }
}
