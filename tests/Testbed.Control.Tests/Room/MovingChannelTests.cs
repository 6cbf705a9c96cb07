using Testbed.Control.Tests.Loop;

namespace Testbed.Control.Tests.Room;

/// <summary>The quick start, with bounds on the mean over the seeds.</summary>
public sealed class MovingChannelTests
{
    [Fact]
    public void Weak_users_who_fade_are_not_taken_for_a_misaligned_channel()
    {
        string[] settings = ["user.snr_db=-20", "emulator.speed_mps=1", "frame.pilots=16"];

        var dropped = Seeds.Run(5, run => run.Column("status").Count(status => status == "channel_misaligned"), settings);

        Assert.InRange(dropped.Sum(), 0, 1);
    }

    [Fact]
    public void The_default_learner_is_back_within_50_frames_of_a_new_channel()
    {
        var shares = Seeds.Run(8, run => run.Numbers("gain_share")[^1], "emulator.coherence_frames=1000", "frames=1050");

        Assert.InRange(shares.Average(), 0.95, 1);
    }

    [Theory]
    [InlineData("mxl", 0.2, 0.85)]
    [InlineData("mxl-track", 3, 0.42)]
    public void Moving_users_are_followed(string algorithm, double speedMps, double gainShare) =>
        Assert.InRange(Seeds.Run(20, $"learner.algorithm={algorithm}", $"emulator.speed_mps={speedMps}").Average(run => run.GainShare), gainShare, 1);

    [Theory]
    [InlineData(0.98, "user.snr_db=-20")]
    [InlineData(0.995, "user.count=2", "emulator.speed_mps=1.5", "user.snr_db=25")]
    [InlineData(0.99, "user.count=1", "emulator.speed_mps=3")]
    public void Neither_weak_nor_moving_users_cost_frames(double used, params string[] settings)
    {
        var runs = Seeds.Run(20, settings);

        Assert.InRange(runs.Average(run => run.UsedShare), used, 1);
        Assert.DoesNotContain(runs.SelectMany(run => run.Warnings), warning => warning.Contains("There was", StringComparison.Ordinal));
    }

    [Fact]
    public void A_faint_user_whose_preamble_falls_between_two_samples_is_found()
    {
        using var run = Emulated.Run("user.snr_db=-20", "seed=67");

        run.AssertGainShare(0.9);
    }

    [Fact]
    public void A_faint_user_who_falls_silent_is_still_missed_and_found_again()
    {
        var counts = Seeds.Run(
            5,
            run => (Lost: run.Events("user_lost"), Found: run.Events("user_reacquired")),
            "user.snr_db=-18", "emulator.faults=silence@user1:frame=20:for=0.3", "frames=200");

        Assert.All(counts, count => Assert.Equal((1, 1), count));
    }
}
