using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Dsp;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Fading;
using Testbed.Mimo.Learning;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests.Learning;

public class StepTests
{
    private static readonly UplinkLayout Layout = new(4, [3, 2, 2]);

    [Theory]
    [InlineData("0.7", 0.7, 0.7)]
    [InlineData("Constant: 7e-1", 0.7, 0.7)]
    [InlineData("2/n", 2, 1)]
    [InlineData("2 / n^0.5", 2, 1.4142135623730951)]
    public void Two_updates_are_those_of_Algorithm_1(string rule, double first, double second)
    {
        var (channels, q) = (Oracle.Rayleigh(Layout, 0, 1), new CovarianceProfile(Layout));
        Matrix<Complex>[] scores = [.. Layout.UserAntennas.Select(size => Oracle.Identity(size) * 0)];
        foreach (var step in new[] { first, second })
        {
            var precision = Oracle.Received(channels, 0, q).Inverse();
            for (var user = 0; user < Layout.Users; user++)
            {
                scores[user] += step * channels.User(0, user).ConjugateTranspose() * precision * channels.User(0, user);
                var exponential = Enumerable.Range(0, 60).Reverse().Aggregate(scores[user] * 0, (sum, n) => Oracle.Identity(sum.RowCount) + (scores[user] * sum / (n + 1)));
                q[user, 0].CopyFrom((exponential / exponential.Trace()).ToOurs());
            }
        }

        Oracle.AssertClose(q[0, 0].ToMathNet(), Scenes.Static(channels).Solve("mxl", 2, step: rule).Covariances[0, 0], 1e-12);
    }

    [Fact]
    public void A_small_eigen_based_step_is_that_of_Algorithm_3()
    {
        const double Step = 1e-5;
        var layout = new UplinkLayout(3, [3]);
        var (scores, gradients, q) = (new EigenScores(layout), new UserMatrices(layout), new CovarianceProfile(layout));
        (gradients[0, 0][1, 1], gradients[0, 0][2, 2]) = (1, 2.5);
        scores.Advance(0, gradients, 1, q);
        var (start, v) = (q[0, 0].ToMathNet(), new SeededRandom(1, "gradient").Semidefinite(3, 3));
        var power = start.Diagonal().Select(value => value.Real).ToArray();
        var vectors = Matrix<Complex>.Build.Dense(3, 3, (beta, alpha) => alpha == beta ? 1 : Step * v[beta, alpha] / Math.Log(power[alpha] / power[beta]));
        var values = Matrix<Complex>.Build.DenseDiagonal(3, 3, alpha => power[alpha] * (1 + (Step * (v[alpha, alpha] - (start * v).Trace()))));

        gradients[0, 0].CopyFrom(v.ToOurs());
        scores.Advance(0, gradients, Step, q);

        Assert.InRange(Oracle.RelativeError((vectors * values * vectors.ConjugateTranspose()) - start, q[0, 0].ToMathNet() - start), 0, 1e-3);
    }

    [Fact]
    public void The_cut_rule_recovers_from_a_step_that_never_settles_when_constant()
    {
        var channel = Scenes.Random(8, [4, 4], 20, 1);
        Assert.InRange(channel.Solve("mxl", 200, step: "0.75").Score.GainShare!.Value, double.MinValue, 0);
        Assert.InRange(channel.Solve("mxl", 200, step: "cut:0.75").Score.GainShare!.Value, 0.999, 1.000001);
    }

    [Fact]
    public void The_fixed_horizon_step_earns_the_papers_closed_form_guarantee()
    {
        // At a low SNR the gradient hardly moves, so L stays what it was at the start.
        var channels = Oracle.Rayleigh(Layout, -40, 1);
        var l = Math.Sqrt(Enumerable.Range(0, 3).Sum(user => Math.Pow((channels.User(0, user).ConjugateTranspose() * channels.User(0, user)).FrobeniusNorm(), 2)));
        var expected = l * Math.Sqrt(2 * Math.Log(3 * 2 * 2) / 400) / Math.Log(2);

        Assert.Equal(expected, Scenes.Static(channels).Solve("mxl", 400, step: "horizon").Guarantee.Epsilon!.Value, 0.005 * expected);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("0.01")]
    [InlineData("1/n")]
    [InlineData("horizon")]
    [InlineData("cut:20")]
    public void The_weighted_average_rate_honours_Theorem_1(string step)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var result = Scenes.Random(4, [3, 2, 2], (10 * (seed % 4)) - 20, seed, new() { Profile = DelayProfile.Eva }, 2, 1 + (seed % 2)).Solve("mxl", 100, step: step);
            Assert.InRange(result.Score.Capacity - result.Guarantee.WeightedAverageRate!.Value, 0, result.Guarantee.Epsilon!.Value);
        }
    }

    [Fact]
    public void The_average_is_weighted_by_the_steps_and_other_learners_claim_no_guarantee()
    {
        var channel = Scenes.Random(4, [3, 2, 2], 0, 1);
        var result = channel.Solve("mxl", 2, step: "1/n");

        Assert.Equal((result.Score.UniformRate + (result.Scores[0].Rate / 2)) / 1.5, result.Guarantee.WeightedAverageRate!.Value, 1e-12);
        Assert.Null(channel.Solve("iwf", 2).Guarantee.Epsilon);
    }

    [Fact]
    public void A_run_stops_at_the_first_iteration_within_the_gap()
    {
        var channel = Scenes.Random(4, [3, 2, 2], 0, 1);
        var result = Solver.Run(channel, new() { Iterations = 10_000, StopAtGap = 1e-4 });

        Assert.Equal("gap", result.StoppedOn);
        Assert.InRange(result.Score.Capacity - result.Score.Rate, -1e-8, 1e-4);
        Assert.InRange(channel.Solve("mxl", result.Scores.Count - 1).DualityGap, 1e-4, 1);
    }

    [Theory]
    [InlineData("iwf")]
    [InlineData("mxl-async")]
    public void One_iteration_moves_one_user(string algorithm)
    {
        var (q, uniform) = (Scenes.Random(4, [3, 2, 2], 0, 1).Solve(algorithm, 1).Covariances, new CovarianceProfile(Layout));
        Assert.Single(Enumerable.Range(0, 3), user => !q[user, 0].ToMathNet().Equals(uniform[user, 0].ToMathNet()));
    }

    [Theory]
    [InlineData("fast", "is not a step rule")]
    [InlineData("", "is not a step rule")]
    [InlineData("0,5", "is not a step rule")]
    [InlineData("-1", "above 0")]
    [InlineData("NaN", "above 0")]
    [InlineData("1/n^2", "exponent")]
    [InlineData("cut:8:3", "factor")]
    public void A_bad_rule_is_refused_with_its_cause(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => StepRule.Parse(text, "--step")).Message, StringComparison.Ordinal);
}
