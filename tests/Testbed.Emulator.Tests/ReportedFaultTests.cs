using System.Numerics;
using SoapySDRSharp;
using Testbed.Emulator.Tests.Rig;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

/// <summary>The fifteen faults reported of real drivers, each under every profile.</summary>
public class ReportedFaultTests
{
    public static TheoryData<string> Profiles => ["ideal", "b210", "limesdr"];

    [Theory, MemberData(nameof(Profiles))]
    public void An_untimed_start_of_several_channels_is_refused(string profile)
    {
        var station = With("untimed-start-refused", profile).Start("rx0");

        Assert.Equal(StreamError.Failed, station.Rx.Activate());
        Assert.Contains("start time", station.Rx.LastError);
    }

    [Theory, MemberData(nameof(Profiles))]
    public void An_ignored_clock_source_leaves_the_named_node_running_free(string profile)
    {
        var bench = With("clock-source-ignored@user1", profile, "user.count=2", "emulator.max_cfo_hz=5000");

        IDevice[] users = [.. bench.Experiment.Users.Select(user => bench.Air.Open(user.Name, Kwargs.Parse("clock_source=external")))];

        Assert.Equal(["external", "internal"], users.Select(user => user.ClockSource));
        Assert.Equal([true, false], bench.Experiment.Users.Select(user => bench.Truth.CfoHz(user.Name) == 0));
    }

    [Theory, MemberData(nameof(Profiles))]
    public void Choosing_a_time_source_changes_a_coupled_clock_source(string profile)
    {
        using var device = With("coupled-sources", profile).Air.Open("rx0");

        device.ClockSource = "external";
        device.TimeSource = "internal";

        Assert.Equal("internal", device.ClockSource);
    }

    [Theory, MemberData(nameof(Profiles))]
    public void Channel_phases_move_by_quarter_turns_from_one_opening_to_the_next(string profile)
    {
        var bench = With("quarter-turns@rx0", profile);
        var user = bench.Start("user0");
        Complex Between()
        {
            var receiver = bench.Start("rx0");
            var got = bench.Exchange(user, receiver, Tone(1000, 0.1));
            receiver.Device.Dispose();
            return Line(got[0], 0.1) / Line(got[1], 0.1);
        }

        var first = Between();
        Complex[] turns = [.. Enumerable.Range(0, 20).Select(_ => Between() / first)];

        Assert.All(turns, turn => AssertClose(1, Complex.Pow(turn, 4), 0.02));
        Assert.True(turns.Select(turn => (Math.Round(turn.Real), Math.Round(turn.Imaginary))).Distinct().Count() > 2);
    }

    [Theory, MemberData(nameof(Profiles))]
    public void A_transmit_stream_shifts_the_clock(string profile)
    {
        double Offset(string fault)
        {
            var bench = With(fault, profile);
            bench.Air.Open("user0").SetupStream(Direction.Tx, [0, 1]);
            return bench.Truth.ClockOffsetSamples("user0");
        }

        Assert.Equal(5.3, Offset("tx-clock-shift") - Offset(""), 1e-3);
    }

    [Fact]
    public void The_shift_from_a_transmit_stream_survives_alignment_to_a_pulse()
    {
        var bench = With("tx-clock-shift@user0:size=2", "b210");
        foreach (var device in new[] { bench.Start("rx0").Device, bench.Start("user0").Device })
        {
            (device.ClockSource, device.TimeSource) = ("external", "external");
            device.SetHardwareTime(0, "PPS");
        }

        Assert.Equal(2, bench.Truth.ClockOffsetSamples("user0", 2), 1e-3);
    }

    [Theory, MemberData(nameof(Profiles))]
    public void One_channel_slips_in_about_a_fifth_of_the_frames_with_no_error(string profile)
    {
        var bench = With("channel-slip:size=40", profile);
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var burst = Noise(bench.Scene.FrameSamples);

        var slips = Enumerable.Range(0, 100).Select(_ => bench.Exchange(user, receiver, burst))
            .Select(got => Lag(got[0][200..600], burst[0][200..500]) - Lag(got[1][200..600], burst[0][200..500])).ToList();

        Assert.InRange(slips.Count(slip => Math.Abs(slip - 40) <= 1), 10, 30);
        Assert.All(slips, slip => Assert.True(Math.Abs(slip) <= 1 || Math.Abs(slip - 40) <= 1));
    }

    [Theory, MemberData(nameof(Profiles))]
    public void A_false_late_status_comes_once_and_the_burst_goes_out(string profile)
    {
        var bench = With("false-late", profile);
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        Assert.Contains(user.Statuses(), status => status.Result == StreamError.TimeError);
        Assert.True(PowerDb(bench.Exchange(user, receiver, Tone(1000, 0.1))[0]) > -25);
        Assert.DoesNotContain(user.Statuses(), status => status.Result == StreamError.TimeError);
    }

    [Theory, MemberData(nameof(Profiles))]
    public void A_minority_of_frames_lose_one_users_burst_and_nothing_is_reported(string profile)
    {
        var bench = With("silent-drop", profile, "user.count=4");
        var (receiver, users) = (bench.Start("rx0"), bench.Experiment.Users.Select(user => bench.Start(user.Name)).ToList());
        IqBuffer[] tones = [.. users.Select((_, i) => Tone(bench.Scene.FrameSamples, 0.1 * (i + 1)))];

        var missing = Enumerable.Range(0, 100).Select(_ =>
        {
            var time = receiver.Soon;
            users.Index().ToList().ForEach(user => user.Item.Send(tones[user.Index], bench.OnClockOf($"user{user.Index}", time)));
            var got = receiver.Capture(time, tones[0].Length);
            return Enumerable.Range(1, 4).Count(i => Db(Line(got[0], 0.1 * i, 200, 400)) < -50);
        }).ToList();

        Assert.InRange(missing.Sum(), 3, 20);
        Assert.Equal(1, missing.Max());
        Assert.All(users, user => Assert.DoesNotContain(user.Statuses(), status => status.Result < 0));
    }

    [Theory, MemberData(nameof(Profiles))]
    public void The_last_sample_stays_on_as_a_carrier_until_the_next_burst(string profile)
    {
        var bench = With("held-sample", profile, "user.cfo_hz=50000", "emulator.wander_ppb=0");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        var held = bench.Exchange(user, receiver, Tone(1000, 0.1), extra: 30_000);
        var cleared = bench.Exchange(user, receiver, new(2, 100), extra: 2000);

        Assert.Equal(Db(Line(held[0], 0.15, 200, 900)), Db(Line(held[0], 0.05, 29_000)), 0.7);
        Assert.True(Db(Line(cleared[0], 0.05)) < -38);
        Assert.Empty(user.Statuses());
    }

    [Theory, MemberData(nameof(Profiles))]
    public void A_carrier_remains_from_closing_the_stream_until_the_device_is_released(string profile)
    {
        var bench = With("carrier-after-close", profile, "user.cfo_hz=50000", "user.antennas=1");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        double Carrier() => Db(Line(receiver.Capture(receiver.Soon, 2000)[0], 0.05));

        var before = Carrier();
        user.Tx.Dispose();
        var during = Carrier();
        user.Device.Dispose();

        Assert.InRange(during, -30, -22);
        Assert.True(before < -80 && Carrier() < -80);
    }

    [Theory, MemberData(nameof(Profiles))]
    public void Packets_vanish_inside_successful_reads_and_only_the_status_and_next_stamp_tell(string profile)
    {
        var (receiver, reads, _) = ReadFrames(With("packet-loss", profile));

        var gaps = reads.Zip(reads.Skip(1), (a, b) => b.Time - a.Time - a.Result).Where(gap => gap != 0).ToList();

        Assert.InRange(gaps.Count, 3, 20);
        Assert.All(gaps, gap => Assert.Equal(receiver.Rx.Mtu, gap));
        Assert.Contains(receiver.Statuses(receiver.Rx), status => status.Result == StreamError.TimeError);
    }

    [Theory]
    [InlineData("ideal", StreamError.TimeError)]
    [InlineData("b210", StreamError.Failed)]
    [InlineData("limesdr", StreamError.TimeError)]
    public void The_first_timed_start_comes_too_late_and_a_second_works(string profile, int code)
    {
        var station = With("late-activation", profile).Start("rx0");

        Assert.Equal(code, station.Read(Noise(10)).Result);
        Assert.Equal(100, station.CaptureOnly(station.Soon, 100).Length);
    }

    [Theory, MemberData(nameof(Profiles))]
    public void A_failed_transmit_calibration_logs_an_error_and_raises_leakage_and_image(string profile)
    {
        var bench = With("tx-calibration-fails@user0", profile, "user.cfo_hz=30000", "user.antennas=1");
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));

        var got = bench.Exchange(user, receiver, Tone(4000, 0.1, channels: 1));

        Assert.Equal(LogLevel.Error, Assert.Single(bench.Log).Level);
        Assert.All([0.03, -0.07], frequency => Assert.Equal(-15, Db(Line(got[0], frequency) / Line(got[0], 0.13)), 0.1));
    }

    [Theory, MemberData(nameof(Profiles))]
    public void Tuning_one_channel_or_direction_moves_the_other(string profile)
    {
        using var device = With("shared-tuning", profile).Air.Open("rx0");
        using var sound = With("", profile).Air.Open("rx0");

        foreach (var one in new[] { device, sound })
        {
            one.SetFrequency(Direction.Rx, 1, 2.451e9);
            one.SetSampleRate(Direction.Rx, 1, 2e6);
        }

        Assert.Equal((2.451e9, 2e6), (device.GetFrequency(Direction.Rx, 0), device.GetSampleRate(Direction.Tx, 0)));
        Assert.NotEqual((2.451e9, 2e6), (sound.GetFrequency(Direction.Rx, 0), sound.GetSampleRate(Direction.Tx, 0)));
    }

    [Theory, MemberData(nameof(Profiles))]
    public void Datagrams_are_dropped_or_swapped_with_only_a_letter_in_the_log(string profile)
    {
        var (_, reads, bench) = ReadFrames(With("datagram-loss:rate=0.3", profile));

        var gaps = reads.Zip(reads.Skip(1), (a, b) => b.Time - a.Time - a.Result).Where(gap => gap != 0).ToList();

        Assert.Equal([-356, 178], gaps.Distinct().Order());
        Assert.True(gaps.Sum() > 0);
        Assert.Equal(gaps.Select(_ => (LogLevel.Ssi, "S")), bench.Log);
    }

    private static Bench With(string fault, string profile, params string[] settings) =>
        new([$"emulator.faults=\"{fault}\"", $"emulator.profile={profile}", "emulator.channel=splitter", .. settings]);

    /// <summary>Every read over 100 frames, each of which must succeed.</summary>
    private static (Station Receiver, List<Outcome> Reads, Bench Bench) ReadFrames(Bench bench)
    {
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var (burst, buffer, start) = (Noise(bench.Scene.FrameSamples), new IqBuffer(2, 2048), receiver.Soon + 100_000);
        for (var frame = 0; frame < 100; frame++)
        {
            user.Send(burst, bench.OnClockOf("user0", start + (frame * 5000)));
        }

        receiver.SkipTo(start);
        List<Outcome> reads = [];
        while (receiver.Next < start + 520_000)
        {
            reads.Add(receiver.Read(buffer));
            Assert.True(reads[^1].Result > 0);
        }

        return (receiver, reads, bench);
    }
}
