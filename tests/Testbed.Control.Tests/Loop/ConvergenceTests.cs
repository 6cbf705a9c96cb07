using Testbed.Mimo.Learning;

namespace Testbed.Control.Tests.Loop;

public sealed class ConvergenceTests
{
    public static TheoryData<int> TwentySeeds => [.. Enumerable.Range(1, 20)];

    public static TheoryData<string> Learning => [.. Learners.Names.Where(name => name != "uniform")];

    [Fact]
    public void Measured_links_reach_their_certified_capacity()
    {
        var (experiment, channel) = Repository.MeasuredLinks();
        using var run = Emulated.File(experiment, channel);

        Assert.Equal(4.813296, run["capacity"], tolerance: 1e-6);
        Assert.Equal(3.710928, run["uniform_rate"], tolerance: 1e-6);
        run.AssertGainShare(0.97);
        Assert.Equal(run["rate"], run["measured_rate"], tolerance: 0.03 * run["rate"]);
        Assert.Equal([4200, -2900], Enumerable.Range(0, 2).Select(user => Math.Round(run.Numbers($"user{user}_cfo_hz").Average() / 20) * 20));
    }

    [Theory]
    [MemberData(nameof(TwentySeeds))]
    public void A_Rayleigh_scene_converges_within_100_frames(int seed)
    {
        using var run = Emulated.Run($"seed={seed}", "emulator.max_cfo_hz=5000", "emulator.max_delay_samples=100");

        run.AssertGainShare(0.97);
        Assert.Equal(0, run.Dropped);
    }

    [Fact]
    public void The_papers_size_converges_within_200_frames()
    {
        var users = Enumerable.Range(0, 20).Select(user => $"[[user]]\nantennas = {2 + (user * 3 % 7)}\nsnr_db = -10\n");

        using var run = Emulated.Text("frames = 200\n[[receiver]]\nantennas = 24\n" + string.Concat(users), "emulator.max_cfo_hz=5000");

        run.AssertGainShare(0.97);
        Assert.Equal(run["rate"], run["measured_rate"], tolerance: 0.03 * run["rate"]);
    }

    [Theory]
    [MemberData(nameof(Learning))]
    public void Every_learner_runs_through_the_loop_with_subbands(string algorithm)
    {
        using var run = Emulated.Run($"learner.algorithm={algorithm}", "user.snr_db=0", "radio.subbands=2", "radio.sample_rate=3.84e6", "emulator.channel=epa");

        run.AssertGainShare(0.9);
        Assert.Equal(2, run.Summary["users"]![0]!["covariance"]!.AsArray().Count);
    }

    [Theory]
    [InlineData("ideal")]
    [InlineData("b210")]
    public void Walking_users_are_tracked(string profile)
    {
        using var run = Emulated.File(Repository.Data("experiments/pedestrian.toml"), $"emulator.profile={profile}");

        run.AssertGainShare(0.85);
        Assert.Equal(run.Numbers("rate").Where(double.IsFinite).Average(), run["rate"], tolerance: 1e-9);
    }

    [Theory]
    [InlineData("emulator.profile=ideal")]
    [InlineData("emulator.profile=limesdr")]
    [InlineData("emulator.profile=b210", "radio.clock_source=external", "radio.time_source=external")]
    public void Receivers_with_unrelated_clocks_form_one_array(params string[] settings)
    {
        using var run = Emulated.Text("receiver = [{ antennas = 2 }, { antennas = 1 }, { antennas = 2 }]\nuser = [{ count = 3, antennas = 2, snr_db = -3 }]", settings);

        run.AssertGainShare(0.97);
        Assert.Equal(run["rate"], run["measured_rate"], tolerance: 0.04 * run["rate"]);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(3000)]
    public void Receivers_without_a_common_reference_are_refused(int offsetHz)
    {
        using var run = Emulated.Text($"receiver = [{{ antennas = 2 }}, {{ antennas = 2, free_running = true, cfo_hz = {offsetHz} }}]\nuser = [{{ antennas = 2 }}]");

        Assert.Contains("do not share a frequency reference", run.Result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void One_device_can_be_both_receiver_and_user()
    {
        using var run = Emulated.Text("receiver = [{ antennas = 2 }]\nuser = [{ antennas = 2, shares = 'rx0' }, { antennas = 2 }]", "emulator.profile=b210");

        run.AssertGainShare(0.95);
        Assert.Equal(2, run.Summary["radios"]!.AsArray().Count);
    }

    [Fact]
    public void Coloured_noise_changes_neither_convergence_nor_the_measured_rate()
    {
        using var run = Emulated.Run("emulator.noise_correlation=0.8", "emulator.noise_spread_db=10");

        run.AssertGainShare(0.97);
        Assert.Equal(run["rate"], run["measured_rate"], tolerance: 0.02 * run["rate"]);
    }

    [Fact]
    public void A_frequency_selective_channel_gets_enough_tones_to_measure_its_rate()
    {
        string[] eva = ["emulator.channel=eva", "radio.sample_rate=3.84e6", "user.snr_db=10", "frames=40"];
        using Emulated automatic = Emulated.Run(eva), pooled = Emulated.Run([.. eva, "estimator.tones_per_subband=1"]);

        Assert.Equal(automatic["rate"], automatic["measured_rate"], tolerance: 0.02 * automatic["rate"]);
        Assert.True(pooled["measured_rate"] > 1.04 * pooled["rate"]);
    }

    [Fact]
    public void A_drifting_clock_and_a_large_offset_are_tracked()
    {
        using var run = Emulated.Run("user.count=1", "user.cfo_hz=-40000", "user.drift_ppm=20", "frames=200", "user.snr_db=0");

        var (times, delays) = (run.Numbers("time_s"), run.Numbers("user0_delay_samples"));
        Assert.Equal(-20, (delays[^1] - delays[0]) / (times[^1] - times[0]), tolerance: 0.3);
        Assert.Equal(-40000, run.Numbers("user0_cfo_hz").Average(), tolerance: 10.0);
        Assert.Equal(0, run.Dropped);
    }

    [Fact]
    public void A_faint_user_does_not_cost_the_others_their_frames()
    {
        using var run = Emulated.Text("receiver = [{ antennas = 4 }]\nuser = [{ antennas = 2, snr_db = 10 }, { antennas = 2, snr_db = -15 }]");

        run.AssertGainShare(0.95);
        Assert.InRange(run.Dropped, 0, 3);
    }

    [Fact]
    public void A_run_stops_once_the_duality_gap_is_small()
    {
        using var run = Emulated.Run("learner.stop_gap=0.02", "frames=5000");

        Assert.InRange((int)run.Summary["frames"]!["used"]!, 10, 100);
        Assert.InRange(run["capacity"] - run["rate"], 0, 0.02);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Scores_on_the_measured_channel_agree_with_the_truth(bool varies) =>
        Assert.Equal(0, Enumerable.Range(1, 4).Average(seed => GainShareError(varies, seed)), tolerance: 0.01);

    private static double GainShareError(bool varies, int seed)
    {
        string[] settings = ["user.snr_db=0", $"emulator.speed_mps={(varies ? 1 : 0)}", $"seed={seed}"];
        using Emulated truth = Emulated.Run(settings), estimate = Emulated.With(options => options with { Truth = null }, settings);

        Assert.Equal(varies, (bool)estimate.Summary["channel_varies"]!);
        Assert.Equal(truth["capacity"], estimate["capacity"], tolerance: 0.02 * truth["capacity"]);
        Assert.Equal(truth["rate"], estimate["rate"], tolerance: 0.02 * truth["rate"]);

        // The truth reaches nothing but the scores.
        Assert.Equal(File.ReadAllBytes(truth.Path("covariances.npy")), File.ReadAllBytes(estimate.Path("covariances.npy")));
        return Math.Abs(estimate.GainShare - truth.GainShare);
    }

    [Fact]
    public void The_same_seed_gives_the_same_rows_and_another_seed_does_not()
    {
        var file = Repository.File("examples/faults.toml");
        using Emulated first = Emulated.File(file), second = Emulated.File(file), other = Emulated.File(file, "seed=2");

        Assert.Equal(File.ReadAllText(first.Path("frames.csv")), File.ReadAllText(second.Path("frames.csv")));
        Assert.Equal(File.ReadAllText(first.Path("events.csv")), File.ReadAllText(second.Path("events.csv")));
        Assert.NotEqual(first.Column("measured_rate"), other.Column("measured_rate"));
    }

    [Fact]
    public void Control_references_no_back_end()
    {
        var references = typeof(ExperimentRunner).Assembly.GetReferencedAssemblies().Select(name => name.Name).ToList();

        Assert.Contains("Testbed.Radio", references);
        Assert.Empty(references.Intersect(["Testbed.Emulator", "Testbed.Soapy", "SoapySDRSharp"]));
    }
}
