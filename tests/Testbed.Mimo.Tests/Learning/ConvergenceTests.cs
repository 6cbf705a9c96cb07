using MathNet.Numerics.Statistics;
using Testbed.Dsp;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests.Learning;

public class ConvergenceTests
{
    public static MatrixTheoryData<string, int> PaperProblems => new(["paper-k20.npy", "paper-k50.npy"], [-20, 0, 20]);

    [Theory]
    [MemberData(nameof(PaperProblems))]
    public void MXL_has_98_percent_of_the_gain_by_iteration_10_and_keeps_999_permille_from_100(string file, int snrDb)
    {
        var shares = Scenes.Problem(file, snrDb).Shares(new(), 200);
        Assert.InRange(shares[9..].Min(), 0.98, 1.000001);
        Assert.InRange(shares[99..].Min(), 0.999, 1.000001);
    }

    [Theory]
    [MemberData(nameof(PaperProblems))]
    public void The_eigen_based_and_asynchronous_forms_converge(string file, int snrDb)
    {
        var problem = Scenes.Problem(file, snrDb);
        Assert.InRange(problem.Shares(new() { Algorithm = "mxl-eig" }, 300)[^1], 0.98, 1.000001);

        // The target allows 100 updates for each user; a fifth of them is enough.
        Assert.InRange(problem.Shares(new() { Algorithm = "mxl-async" }, 20 * problem.Channel.Layout.Users)[^1], 0.98, 1.000001);
    }

    [Fact]
    public void Asynchronous_learning_holds_the_gain_after_100_updates_each_with_delays_of_two_rounds() =>
        Assert.InRange(Scenes.Problem("paper-k20.npy", 0).Shares(new() { Algorithm = "mxl-async", MaxDelay = 40 }, 2000)[^1], 0.98, 1.000001);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void At_half_error_MXL_keeps_98_percent_and_beats_both_water_fillings_by_a_tenth(int seed)
    {
        var problem = Scenes.Problem("paper-k20.npy", 0);
        double Late(string algorithm) => problem.Shares(new() { Algorithm = algorithm, Seed = seed }, 100, new() { Samples = 128, PilotError = 0.5 })[80..].Average();

        var mxl = Late("mxl");

        Assert.InRange(mxl, 0.98, 1);
        Assert.InRange(Late("mxl-eig"), 0.98, 1);
        Assert.InRange(Late("iwf"), 0.6, mxl - 0.1);
        Assert.InRange(Late("swf"), 0.6, mxl - 0.1);
    }

    [Theory]
    [InlineData(2, 1000, 0.3)]
    [InlineData(2, 3000, 0.05)]
    [InlineData(4, 1000, 0.2)]
    [InlineData(10, 1000, 0.2)]
    public void Late_noisy_feedback_with_holes_reaches_97_percent_in_100_frames_on_every_small_scene(int lead, int samples, double pilotError)
    {
        var feedback = new FeedbackOptions { Lead = lead, Samples = samples, PilotError = pilotError };
        Assert.InRange(Enumerable.Range(0, 100).Min(seed => ShareWithHoles(Scenes.Random(4, [2, 2, 2], -5, seed), feedback, seed, 100)), 0.97, 1);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(10)]
    public void At_40_percent_pilot_error_noise_holds_at_most_one_small_scene_in_100_below_97_percent(int lead)
    {
        var feedback = new FeedbackOptions { Lead = lead, Samples = 1000, PilotError = 0.4 };
        double[] shares = [.. Enumerable.Range(0, 400).Select(seed => ShareWithHoles(Scenes.Random(4, [2, 2, 2], -5, seed), feedback, seed, 100)).Order()];
        Assert.InRange(shares[4], 0.97, 1);
        Assert.InRange(shares[0], 0.93, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(10)]
    public void The_default_step_settles_at_any_shape_and_SNR_however_late_the_feedback(int lead)
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new SeededRandom(seed, "shape");
            var channel = Scenes.Random(1 + random.Next(8), [.. Enumerable.Range(0, 1 + random.Next(4)).Select(_ => 2 + random.Next(3))], (10 * random.Next(9)) - 40, seed);
            Assert.InRange(channel.Solve("mxl", 300, new() { Lead = lead }).Scores.Skip(200).Min(score => score.Rate / score.Capacity), 0.995, 1.000001);
        }
    }

    [Theory]
    [InlineData(2, -10)]
    [InlineData(10, -10)]
    [InlineData(10, 20)]
    public void Late_noisy_feedback_with_holes_reaches_97_percent_in_200_frames_at_the_papers_size(int lead, double snrDb)
    {
        int[] antennas = [.. Enumerable.Range(0, 20).Select(user => 2 + (user % 7))];
        var feedback = new FeedbackOptions { Lead = lead, Samples = 1000, PilotError = 0.4, Pilots = 2 };
        Assert.InRange(Enumerable.Range(0, 3).Min(seed => ShareWithHoles(Scenes.Random(24, antennas, snrDb, seed), feedback, seed, 200)), 0.97, 1);
    }

    [Theory]
    [InlineData("mxl", 3, 0.999)]
    [InlineData("mxl", 12, 0.999)]
    [InlineData("mxl-async", 12, 0.999)]
    [InlineData("mxl-eig", 12, 0.999)]
    [InlineData("mxl-track", 12, 0.98)]
    [InlineData("iwf", 3, 0.9999)]
    [InlineData("iwf", 12, 0.9999)]
    [InlineData("swf", 12, 0.9)]
    public void Every_learner_shares_its_power_among_subbands(string algorithm, int tones, double share)
    {
        var result = Scenes.Random(4, [2, 1, 3], -5, 1, new() { Profile = DelayProfile.Eva }, tones, 3).Solve(algorithm, 300);

        Assert.InRange(result.Score.GainShare!.Value, share, 1.000001);
        Assert.InRange(Enumerable.Range(0, 3).Max(b => result.Covariances[1, b][0, 0].Real), 0.37, 1);
    }

    [Fact]
    public void Iterative_water_filling_meets_the_certified_capacity_when_feedback_is_exact() =>
        Assert.Equal(1, Scenes.Problem("lab-4x6.npy", 20).Shares(new() { Algorithm = "iwf" }, 300)[^1], 1e-6);

    [Fact]
    public void Users_60_dB_apart_each_find_their_own_best_response()
    {
        var result = Scenes.Random(4, [2, 2, 2], 0, 1).WithPowersDb([30, 0, -30]).Solve("mxl", 200);
        Assert.InRange(result.NashGap, 0, 1e-3 * result.UserRates.Min());
    }

    [Fact]
    public void Ergodic_rates_of_fast_Rayleigh_fading_match_Telatars_integral()
    {
        const int Frames = 5000;
        foreach (var entry in Scenes.Expected["ergodic_iid_rayleigh"]!.AsArray())
        {
            var channel = Scenes.Random((int)entry!["receive"]!, [(int)entry["transmit"]!], (double)entry["snr_db"]!, 1, new() { CoherenceFrames = 1 });
            var result = channel.Solve("mxl", Frames);
            var error = 3.5 * Statistics.StandardDeviation(result.Scores.Select(score => score.UniformRate)) / Math.Sqrt(Frames);

            Assert.Equal((double)entry["capacity"]!, result.Ergodic!.Value.Capacity, error);
            Assert.Equal((double)entry["capacity"]!, result.Score.Rate, error);
        }
    }

    [Fact]
    public void Under_correlated_fast_fading_MXL_finds_the_best_fixed_covariances()
    {
        var model = new FadingModel { CoherenceFrames = 1, KFactor = 1, Correlation = AntennaCorrelation.High };
        var ergodic = Scenes.Random(4, [2, 3], -5, 1, model).Solve("mxl", 1500, new() { Samples = 64, PilotError = 0.3 }).Ergodic!.Value;

        Assert.InRange(ergodic.Capacity / ergodic.UniformRate, 1.1, 3);
        Assert.InRange(ergodic.GainShare!.Value, 0.98, 1);
    }

    /// <summary>One frame in ten is lost.</summary>
    private static double ShareWithHoles(MatrixChannel channel, FeedbackOptions feedback, int seed, int frames)
    {
        var (loop, random) = (new MatrixLoop(channel, new LearnerOptions { Seed = seed }, feedback), new SeededRandom(seed, "holes"));
        var rate = Enumerable.Range(0, frames).Select(_ => loop.Step(dropped: random.Next(10) == 0)).ToArray()[^1];
        return (channel.Solve("uniform", 1).Score with { Rate = rate }).GainShare!.Value;
    }
}
