using Testbed.Captures.Npy;

namespace Testbed.Control.Tests.Loop;

public sealed class FaultTests
{
    /// <summary>The reported faults that spoil frames, and the event that reports each.</summary>
    [Theory]
    [InlineData("b210", "channel-slip", "dropped_channel_misaligned")]
    [InlineData("limesdr", "channel-slip:size=1", "dropped_channel_misaligned")]
    [InlineData("limesdr", "channel-slip", "dropped_channel_misaligned")]
    [InlineData("limesdr", "silent-drop", "dropped_user_unheard")]
    [InlineData("limesdr", "packet-loss", "dropped_gap")]
    [InlineData("b210", "packet-loss", "dropped_gap")]
    [InlineData("limesdr", "datagram-loss", "dropped_gap")]
    [InlineData("b210", "datagram-loss", "dropped_gap")]
    public void Spoilt_frames_are_dropped_and_never_learned_from(string profile, string fault, string report)
    {
        using var run = Run(profile, fault);

        AssertSound(run);
        Assert.InRange(run.Events(report), 3, 40);
        Assert.Equal(run.Dropped, run.Column("status").Count(status => status != "used"));
        Assert.Contains(report, File.ReadAllText(run.Path("events.csv")), StringComparison.Ordinal);
    }

    /// <summary>The reported faults that show while the radios are set up, and the log line that reports each.</summary>
    [Theory]
    [InlineData("limesdr", "false-late", "false late-burst status")]
    [InlineData("limesdr", "late-activation", "missed its start time")]
    [InlineData("b210", "late-activation", "missed its start time")]
    [InlineData("limesdr", "tx-calibration-fails", "calibration failed", "estimator.tones_per_subband=3")]
    [InlineData("b210", "coupled-sources", "changed the clock source", "radio.time_source=external")]
    public void Faults_at_start_up_are_reported_and_cost_no_frame(string profile, string fault, string report, params string[] settings)
    {
        using var run = Run(profile, fault, settings);

        AssertSound(run);
        Assert.Equal(0, run.Dropped);
        Assert.Contains(report, File.ReadAllText(run.Path("log.jsonl")), StringComparison.Ordinal);
    }

    /// <summary>The reported faults that the set-up order, the closing zeros and over-the-air acquisition keep from having any effect.</summary>
    [Theory]
    [InlineData("b210", "untimed-start-refused")]
    [InlineData("b210", "quarter-turns")]
    [InlineData("b210", "tx-clock-shift", "radio.clock_source=external", "radio.time_source=external")]
    [InlineData("limesdr", "held-sample")]
    [InlineData("limesdr", "carrier-after-close")]
    [InlineData("limesdr", "shared-tuning")]
    public void Faults_that_are_designed_out_do_no_harm(string profile, string fault, params string[] settings)
    {
        using var run = Run(profile, fault, settings);

        AssertSound(run);
        Assert.Equal(0, run.Dropped);
        Assert.True(settings.Length == 0 || Math.Abs(run.Numbers("user0_cfo_hz").Average()) < 20, "The users are not on the external reference.");
    }

    [Theory]
    [InlineData("clock-source-ignored", "radio.clock_source=external")]
    [InlineData("coupled-sources", "radio.clock_source=internal", "radio.time_source=external")]
    public void A_clock_source_that_does_not_take_is_refused_by_name(string fault, params string[] settings) =>
        Assert.StartsWith("rx0: the device does not keep clock_source", Assert.Throws<InputException>(() => Run("b210", fault, settings)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_user_that_only_claims_the_shared_reference_is_reported()
    {
        using var run = Emulated.Text("radio.clock_source = 'external'\nreceiver = [{ antennas = 2 }]\nuser = [{ name = 'on', antennas = 2 }, { name = 'off', cfo_hz = 900 }]", "emulator.profile=b210", "frames=5");

        Assert.Matches("^off: its carrier is [89].. Hz off", (string?)Assert.Single(run.Summary["warnings"]!.AsArray()));
    }

    [Theory]
    [InlineData("silence@user1:frame=20:for=0.2")]
    [InlineData("clock-jump@user1:frame=20")]
    public void A_lost_user_is_reacquired_while_the_others_go_on(string fault)
    {
        using var run = Run("limesdr", fault, "frames=150");

        run.AssertGainShare(0.95);
        Assert.Equal((1, 1), (run.Events("user_lost"), run.Events("user_reacquired")));
        var (own, others) = (run.Numbers("user1_rate"), run.Numbers("user0_rate"));
        Assert.Equal((int)run.Summary["users"]![1]!["frames_absent"]!, own.Zip(others).Count(rates => double.IsNaN(rates.First) && rates.Second > 0));
        Assert.True(own[^1] > 0);
        Assert.True(!fault.StartsWith("silence", StringComparison.Ordinal) || (int)run.Summary["users"]![1]!["frames_absent"]! > 5);
    }

    [Fact]
    public void A_small_jump_of_a_clock_is_followed_without_a_search()
    {
        using var run = Run("ideal", "clock-jump@user1:frame=20:size=14");

        AssertSound(run);
        Assert.InRange(run.Events("dropped_user_mistimed"), 1, 4);
        Assert.Equal(0, run.Events("user_lost"));
    }

    [Fact]
    public void An_unplugged_receiver_leaves_a_whole_folder_marked_failed()
    {
        using var run = Run("b210", "unplug@rx0:frame=30");

        Assert.Equal(RunStatus.Failed, run.Result.Status);
        Assert.StartsWith("rx0:", run.Result.Error, StringComparison.Ordinal);
        Assert.InRange(run.Column("frame").Length, 25, 31);
        Assert.Contains("\"status\": \"failed\"", File.ReadAllText(run.Path("summary.json")), StringComparison.Ordinal);
        Assert.True(run.GainShare > 0.9);
    }

    [Theory]
    [InlineData("User \"user1\" cannot be heard: no preamble", "emulator.faults=missing-cable@user1")]
    [InlineData("User \"user1\" cannot be heard: no preamble", "emulator.faults=silence@user1:frame=10:for=1000", "frames=100000", "radio.search_time=0.002")]
    [InlineData("a channel is dead", "emulator.faults=dead-channel@rx0")]
    [InlineData("samples keep getting lost", "emulator.faults=packet-loss:frame=5:rate=1", "frames=1000")]
    public void What_cannot_be_recovered_from_stops_the_run_by_name(string message, params string[] settings)
    {
        using var run = Emulated.Run(settings);

        Assert.Equal(RunStatus.Failed, run.Result.Status);
        Assert.Contains(message, run.Result.Error, StringComparison.Ordinal);
    }

    private static Emulated Run(string profile, string fault, params string[] settings) =>
        Emulated.Run([$"emulator.profile={profile}", $"emulator.faults={fault}", "user.snr_db=5", "seed=2", .. settings]);

    /// <summary>The channel is static, so every frame that was used must show the same link gains and measure the rate that it truly had.
    /// The bound on the gains is for up to three tones, since narrower ones scatter more.</summary>
    private static void AssertSound(Emulated run)
    {
        run.AssertGainShare(0.95);
        var series = NpyReader.Read(run.Path("channels.npy"));
        double[][] frames = [.. series.Values.Select(value => value.Magnitude).Chunk(series.Shape[1] * series.Shape[2])];
        double[] median = [.. frames[0].Select((_, link) => frames.Select(frame => frame[link]).Order().ElementAt(frames.Length / 2))];

        // The first frames are whitened with few noise samples, so they scatter more.
        Assert.All(frames, (frame, index) => Assert.InRange(frame.Zip(median, (a, b) => (a - b) * (a - b)).Sum() / median.Sum(gain => gain * gain), 0, 0.01 + (0.02 / (index + 1))));
        Assert.All(run.Numbers("measured_rate").Zip(run.Numbers("rate")).Where(rates => double.IsFinite(rates.Second)), rates => Assert.Equal(rates.Second, rates.First, tolerance: 0.9));
    }
}
