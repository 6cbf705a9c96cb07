using Testbed.Mimo.Fading;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Results;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests.Learning;

public class ForgettingTests
{
    private const int Change = 1000;
    private static readonly FeedbackOptions OnAir = new() { PilotError = 0.25, Samples = 1400, Lead = 2 };

    [Theory]
    [InlineData("mxl", 50, true)]
    [InlineData("mxl", 50, false)]
    [InlineData("mxl-eig", 50, true)]
    [InlineData("mxl-async", 150, true)]
    public void The_automatic_step_follows_a_channel_that_is_replaced_after_a_long_run(string algorithm, int updates, bool noisy)
    {
        var feedback = noisy ? OnAir : new();

        Assert.InRange(Enumerable.Range(1, 20).Average(seed => ShareAfterChange(algorithm, "auto", feedback, seed, updates)), 0.9, 1);
    }

    [Theory]
    [InlineData("0.5")]
    [InlineData("2/n^0.6")]
    public void The_papers_rules_forget_nothing(string step) =>
        Assert.InRange(Enumerable.Range(1, 5).Average(seed => ShareAfterChange("mxl", step, OnAir, seed, 50)), double.MinValue, 0.3);

    [Theory]
    [InlineData(0, 0.25)]
    [InlineData(0, 1.0)]
    [InlineData(1, 0.25)]
    public void A_still_channel_and_independent_fading_keep_their_guarantee(int coherenceFrames, double pilotError)
    {
        for (var seed = 1; seed <= 10; seed++)
        {
            var channel = Scenes.Random(4, [2, 2, 2], -5, seed, new() { CoherenceFrames = coherenceFrames });

            Assert.NotNull(channel.Solve("mxl", 500, OnAir with { PilotError = pilotError }).Guarantee.Epsilon);
        }
    }

    [Fact]
    public void A_run_that_forgot_claims_no_guarantee()
    {
        var channel = Scenes.Random(4, [2, 2, 2], -5, 1, new() { DopplerHz = FadingModel.Doppler(0.2, 2.45e9) });

        Assert.Null(channel.Solve("mxl", 100, OnAir).Guarantee.Epsilon);
        Assert.NotNull(channel.Solve("mxl", 100, OnAir, "0.5").Guarantee.Epsilon);
    }

    private static double ShareAfterChange(string algorithm, string step, FeedbackOptions feedback, int seed, int updates)
    {
        var before = Scenes.Random(4, [2, 2, 2], -5, seed);
        var after = Scenes.Random(4, [2, 2, 2], -5, seed + 100);
        var moving = Scenes.Random(4, [2, 2, 2], -5, seed, new() { CoherenceFrames = Change });
        var channel = moving with { Fill = (frame, into) => (frame < Change ? before : after).Fill(0, into) };
        var loop = new MatrixLoop(channel, new LearnerOptions { Algorithm = algorithm, Step = step, Seed = seed }, feedback);
        var rate = Enumerable.Range(0, Change + updates).Select(_ => loop.Step()).ToArray()[^1];
        Score benchmarks = after.Solve("uniform", 1).Score;
        return (benchmarks with { Rate = rate }).GainShare!.Value;
    }
}
