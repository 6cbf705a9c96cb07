using Testbed.Control.Tests.Loop;
using Testbed.Mimo;
using Testbed.Results;

namespace Testbed.Control.Tests.Evidence;

/// <summary>What a run measures, against the emulator's truth.</summary>
public sealed class EvidenceTests
{
    [Theory]
    [InlineData(0.97, "user.snr_db=-5")]
    [InlineData(0.93, "user.snr_db=-15")]
    [InlineData(0.93, "user.snr_db=-15", "radio.sample_rate=7.68e6")]
    [InlineData(0.93, "user.snr_db=-15", "radio.sample_rate=7.68e6", "emulator.channel=eva", "seed=2")]
    [InlineData(0.93, "user.snr_db=-15", "frame.data_symbols=400", "frames=30", "seed=203")]
    [InlineData(0.97, "user.snr_db=30")]
    [InlineData(0.85, "emulator.channel=eva", "radio.sample_rate=7.68e6", "radio.subbands=4")]
    [InlineData(0.5, "emulator.channel=etu", "radio.sample_rate=30.72e6", "frames=40")]
    [InlineData(0.2, "user.count=12", "user.snr_db=10", "radio.subbands=52", "frames=12")]
    public void The_achieved_rate_is_near_the_true_one_and_never_above_it(double least, params string[] settings)
    {
        var main = Run(settings).Trials[0];

        Assert.InRange(main.AchievedRate!.Value, least * main.Rate!.Value, double.MaxValue);
        Assert.InRange(main.AchievedRateInterval![0], 0, main.Rate.Value);
    }

    [Theory]
    [InlineData("clipping", "user.snr_db=30", "user.power_dbfs=-3")]
    [InlineData("IQ images", "user.snr_db=30", "emulator.profile=b210")]
    [InlineData("too few samples", "user.count=12", "user.snr_db=10", "radio.subbands=52")]
    [InlineData("too few samples", "user.count=12", "user.snr_db=10", "radio.subbands=52", "frames=3")]
    [InlineData("IQ images", "user.snr_db=25", "emulator.profile=b210", "emulator.fading=fast")]
    public void A_shortfall_is_warned_of_with_its_cause(string cause, params string[] settings)
    {
        var warning = Assert.Single(Run(["frames=20", .. settings]).Warnings, line => line.Contains("well below", StringComparison.Ordinal));

        Assert.Contains(cause, warning, StringComparison.Ordinal);
    }

    [Fact]
    public void Trials_take_turns_and_their_gains_are_the_true_ones()
    {
        using var run = Emulated.Run("frames=300", "learner.compare=uniform,iwf");

        var summary = run.Result.ToSummary();
        var rounds = run.Column("trial").Chunk(3).ToArray();
        Assert.Equal([("mxl", 100), ("uniform", 100), ("iwf", 100)], summary.Trials.Select(trial => (trial.Algorithm, trial.FramesUsed)));
        Assert.All(rounds, round => Assert.Equal(["0", "1", "2"], round.Order()));
        Assert.Equal(6, rounds.Select(round => string.Concat(round)).Distinct().Count());
        Assert.Equal(summary.UniformRate!.Value, summary.Trials[1].Rate!.Value, tolerance: 1e-9);
        Assert.Equal(summary.AchievedRate!.Value, summary.Users.Sum(user => user.AchievedRate!.Value), tolerance: 1e-9);
        Assert.All(summary.Trials, trial =>
        {
            Assert.Equal(trial.AchievedRate!.Value - summary.Trials[1].AchievedRate!.Value, trial.Gain!.Value, tolerance: 1e-9);
            Assert.Equal(trial.Rate!.Value - summary.UniformRate.Value, trial.Gain.Value, tolerance: 0.05);
        });
    }

    [Fact]
    public void Over_20_seeds_the_interval_is_narrow_and_holds_the_true_gain()
    {
        TrialSummary[] mains = [.. Enumerable.Range(1, 20).Select(seed => Run("frames=300", "learner.compare=uniform", $"seed={seed}").Trials[0])];

        // At 95%, four or more misses in 20 have a chance of 1.6%.
        Assert.InRange(mains.Count(main => main.Rate - main.UniformRate is var gain && main.GainInterval![0] <= gain && gain <= main.GainInterval[1]), 17, 20);
        Assert.All(mains, main => Assert.InRange(main.GainInterval![1] - main.GainInterval[0], 0.005, 0.1));
    }

    [Fact]
    public void A_learner_sees_only_its_own_frames_and_is_told_when_its_answer_is_sent()
    {
        List<(long Frame, int Lead, double Carried)> seen = [];
        void Mark(Measurement measurement, CovarianceProfile q)
        {
            seen.Add((measurement.Frame, measurement.Lead, measurement.Carried[0, 0][0, 0].Real));
            q[0, 0][0, 0] = measurement.Frame / 1000.0;
        }

        using var run = Emulated.With(options => options with { Learner = layout => new Scripted(layout, Mark) }, "frames=90", "learner.compare=uniform,iwf");

        Assert.Equal(30, seen.Count);
        foreach (var (frame, _, carried) in seen.Skip(3))
        {
            var latestDue = seen.Last(answer => answer.Frame + answer.Lead <= frame);
            Assert.Equal(latestDue.Frame / 1000.0, carried);
        }

        Assert.All(seen.SkipLast(3), answer => Assert.Contains(seen, later => later.Frame == answer.Frame + answer.Lead));
    }

    [Fact]
    public void Learners_are_compared_under_TDD()
    {
        var main = Run("learner.feedback=tdd", "learner.compare=uniform", "frames=150").Trials[0];

        Assert.InRange(main.GainShare!.Value, 0.95, 1);
        Assert.Equal(main.Rate!.Value - main.UniformRate!.Value, main.Gain!.Value, tolerance: 0.06);
    }

    [Theory]
    [InlineData("user.count=1", "receiver.antennas=2", "user.snr_db=30")]
    [InlineData("receiver.antennas=64", "frames=10")]
    public void With_nothing_to_gain_there_is_no_gain_share_and_the_warning_says_what_would_give_some(params string[] settings)
    {
        using var run = Emulated.Run(settings);

        var summary = run.Result.ToSummary();
        Assert.Equal((null, null), (summary.GainShare, summary.Trials[0].GainShare));
        Assert.InRange(summary.AvailableGain!.Value, 0, 0.002 * summary.Capacity!.Value);
        Assert.All(run.Column("gain_share"), cell => Assert.Empty(cell));
        Assert.Contains(summary.Warnings, line => line.Contains("nothing to gain", StringComparison.Ordinal) && line.Contains("Less power", StringComparison.Ordinal));
    }

    [Fact]
    public void A_gain_that_only_the_estimates_error_shows_gives_no_gain_share()
    {
        using var folder = new TempFolder();
        using (var file = new Captures.Npy.NpyWriter(folder["identity.npy"], 2))
        {
            file.Append(new ComplexMatrix(2, 2) { [0, 0] = 1, [1, 1] = 1 });
        }

        string[] settings = ["user.count=1", "receiver.antennas=2", "user.snr_db=-12", "frames=6", "emulator.channel=file", $"emulator.channel_file={folder["identity.npy"]}"];
        using var run = Emulated.With(options => options with { Truth = null }, settings);

        Assert.InRange(run["available_gain"], 0.002 * run["capacity"], 1);
        Assert.Null(run.Result.GainShare);
    }

    [Fact]
    public void A_learner_that_loses_to_uniform_power_is_warned_of()
    {
        static void SendHalf(Measurement _, CovarianceProfile q) => q[0, 0][0, 0] = 0;

        using var run = Emulated.With(options => options with { Learner = layout => new Scripted(layout, SendHalf) }, "frames=30");

        Assert.Contains(run.Result.ToSummary().Warnings, line => line.Contains("worse than uniform", StringComparison.Ordinal));
    }

    [Fact]
    public void A_loss_that_only_clipping_explains_is_not_blamed_on_the_learner()
    {
        var summary = Run("user.snr_db=30", "user.power_dbfs=-6", "learner.compare=uniform");

        var warning = Assert.Single(summary.Warnings, line => line.Contains("worse than uniform", StringComparison.Ordinal));
        Assert.Contains("power_dbfs", warning, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false, "user.snr_db=-20", "frame.pilots=16", "seed=3")]
    [InlineData(false, "user.snr_db=-20", "frame.pilots=16", "seed=5")]
    [InlineData(false, "user.snr_db=-22", "frame.pilots=64", "frames=50")]
    [InlineData(false, "user.snr_db=-20")]
    [InlineData(false, "user.snr_db=30")]
    [InlineData(false, "user.snr_db=0", "user.count=1")]
    [InlineData(true, "emulator.speed_mps=3", "learner.algorithm=mxl-track", "frames=200")]
    [InlineData(true, "emulator.speed_mps=3", "learner.algorithm=mxl-track", "frames=200", "user.snr_db=30")]
    [InlineData(true, "emulator.speed_mps=3", "learner.algorithm=mxl-track", "frames=200", "user.snr_db=-20")]
    [InlineData(true, "emulator.fading=fast")]
    [InlineData(true, "emulator.speed_mps=1", "frames=300", "user.snr_db=-20")]
    [InlineData(true, "emulator.speed_mps=1", "frames=300", "estimator.tones_per_subband=26")]
    [InlineData(true, "emulator.speed_mps=1", "emulator.channel=eva", "radio.sample_rate=7.68e6", "radio.subbands=4", "learner.algorithm=mxl-track")]
    [InlineData(false, "user.snr_db=-15", "emulator.channel=eva", "radio.sample_rate=7.68e6")]
    [InlineData(false, "user.snr_db=-15", "estimator.tones_per_subband=13")]
    public void Scores_on_the_estimate_agree_with_the_truth(bool varies, params string[] settings)
    {
        var truth = Run(settings);
        using var run = Emulated.With(options => options with { Truth = null }, settings);

        var estimate = run.Result.ToSummary();
        Assert.Equal(varies, estimate.ChannelVaries);
        Assert.Equal(truth.GainShare!.Value, estimate.GainShare!.Value, tolerance: 0.05);
        Assert.Equal(truth.Capacity!.Value, estimate.Capacity!.Value, tolerance: 0.05 * truth.Capacity.Value);
    }

    [Theory]
    [InlineData(true, "user.snr_db=-20", "emulator.speed_mps=1")]
    [InlineData(true, "user.snr_db=-15", "estimator.tones_per_subband=26")]
    [InlineData(false, "user.snr_db=-10", "emulator.speed_mps=1")]
    [InlineData(false, "user.snr_db=-20")]
    public void Scores_on_single_noisy_estimates_carry_a_warning(bool warns, params string[] settings)
    {
        using var run = Emulated.With(options => options with { Truth = null }, settings);

        Assert.Equal(warns, run.Result.ToSummary().Warnings.Any(line => line.Contains("are uncertain", StringComparison.Ordinal)));
    }

    private static RunSummary Run(params string[] settings)
    {
        using var run = Emulated.Run(settings);
        Assert.True(run.Result.Status == RunStatus.Completed, run.Result.Error);
        return run.Result.ToSummary();
    }
}
