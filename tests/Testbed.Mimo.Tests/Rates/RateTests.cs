using System.Numerics;
using Testbed.Mimo.Rates;
using Testbed.Mimo.Simulation;

namespace Testbed.Mimo.Tests.Rates;

public class RateTests
{
    private static readonly UplinkLayout Uneven = new(5, [1, 3, 2], [new(0, 0.1), new(0, 0.2), new(1, 0.4), new(1, 0.3)]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_reference_capacity_and_uniform_rate_is_met_to_a_millionth(bool isMeasured)
    {
        var entries = Scenes.Expected["static"]!.AsArray().Where(entry => Scenes.IsMeasured((string)entry!["file"]!) == isMeasured).ToList();
        Assert.NotEmpty(entries);
        foreach (var (channel, expected) in entries.Select(entry => Scenes.Problem(entry!)))
        {
            var result = channel.Solve("uniform", 1);
            Assert.Equal(expected.Capacity, result.Score.Capacity, 1e-7);
            Assert.Equal(expected.UniformRate, result.Score.Rate, 1e-7);
            Assert.InRange(result.CapacityTolerance, 0, 1e-8);
            Assert.Equal(expected.Capacity == expected.UniformRate, result.Score.GainShare is null);
        }
    }

    [Fact]
    [Trait("Kind", "Kernel")]
    public void Sum_and_user_rates_agree_with_MathNet_on_uneven_tones()
    {
        var channels = Oracle.Rayleigh(Uneven, 3, 1);
        var q = Scenes.Static(Oracle.Rayleigh(Uneven, 3, 2)).Solve("mxl", 2).Covariances;
        var (calculator, rates) = (new RateCalculator(Uneven), new double[3]);

        calculator.UserRates(channels, q, rates);

        Assert.Equal(Oracle.Rate(channels, q), calculator.SumRate(channels, q), 1e-11);
        Assert.All(rates, (rate, user) => Assert.Equal(Oracle.Rate(channels, q) - Oracle.Rate(channels, q, without: user), rate, 1e-11));
    }

    [Fact]
    public void The_gradient_is_the_slope_of_the_rate()
    {
        var (channels, q, gradients) = (Oracle.Rayleigh(Uneven, 0, 1), new CovarianceProfile(Uneven), new UserMatrices(Uneven));
        var before = new RateCalculator(Uneven).SumRate(channels, q, gradients);
        var nudge = new Complex(3e-7, 4e-7);

        (q[1, 1][0, 2], q[1, 1][2, 0]) = (nudge, Complex.Conjugate(nudge));

        Assert.Equal(2 * (gradients[1, 1][2, 0] * nudge).Real / Math.Log(2), Oracle.Rate(channels, q) - before, 1e-11);
    }

    [Fact]
    public void One_user_on_parallel_channels_gets_the_water_filling_rate_and_its_shortfall_is_the_Nash_gap()
    {
        // Gains 4 and 1 fill to the level 9/8, and the gain of 1/4 stays dry.
        var layout = new UplinkLayout(3, [3]);
        var channels = new ChannelSet(layout);
        (channels[0][0, 0], channels[0][1, 1], channels[0][2, 2]) = (2, 1, 0.5);
        var (calculator, capacity) = (new RateCalculator(layout), Math.Log2(4.5 * 1.125));

        Assert.Equal(capacity, new CapacitySolver(layout).Solve(channels).Rate, 1e-8);
        Assert.Equal(capacity - calculator.UniformRate(channels), calculator.NashGap(channels, new(layout)), 1e-12);
    }

    [Fact]
    public void Subbands_share_one_power_budget()
    {
        // Densities of 11/8 and 5/8 on gains of 4 and 1.
        var layout = new UplinkLayout(1, [1], MatrixChannel.EvenTones(2, 2));
        var (channels, solver) = (new ChannelSet(layout), new CapacitySolver(layout));
        (channels[0][0, 0], channels[1][0, 0]) = (2, 1);

        Assert.Equal(Math.Log2(6.5 * 1.625) / 2, solver.Solve(channels).Rate, 1e-8);
        Assert.Equal(11.0 / 16, solver.Covariances[0, 0][0, 0].Real, 1e-6);
    }

    [Theory]
    [InlineData(-60)]
    [InlineData(0)]
    [InlineData(60)]
    public void The_gaps_bracket_the_distance_to_capacity_and_vanish_there(double snrDb)
    {
        var (channels, calculator, solver) = (Oracle.Rayleigh(Uneven, snrDb, 3), new RateCalculator(Uneven), new CapacitySolver(Uneven));
        var capacity = solver.Solve(channels).Rate;
        var shortfall = capacity - calculator.UniformRate(channels);

        Assert.InRange(shortfall, calculator.NashGap(channels, new(Uneven)), calculator.DualityGap(channels, new CovarianceProfile(Uneven)));
        Assert.InRange(calculator.NashGap(channels, new(Uneven)), shortfall / 10, shortfall);
        Assert.InRange(calculator.NashGap(channels, solver.Covariances), 0, 1e-6 * shortfall);
        Assert.Equal(capacity, Oracle.Rate(channels, solver.Covariances), 1e-8);
    }

    [Fact]
    public void A_profile_learnt_on_groups_of_tones_is_scored_on_finer_ones()
    {
        var coarse = new UplinkLayout(5, [1, 3, 2], [new(0, 0.3), new(1, 0.7)]);
        var learnt = Scenes.Static(Oracle.Rayleigh(coarse, 0, 1)).Solve("mxl", 3).Covariances;
        var (channels, copy) = (Oracle.Rayleigh(Uneven, 0, 2), new CovarianceProfile(Uneven));

        copy.CopyFrom(learnt);

        Assert.Equal(Oracle.Rate(channels, copy), new RateCalculator(Uneven).SumRate(channels, learnt), 1e-11);
        Assert.Throws<ArgumentException>(() => new CovarianceProfile(new(5, [1, 3, 2])).CopyFrom(learnt));
    }

    [Fact]
    public void A_warm_start_is_quicker_and_allocates_nothing()
    {
        var (channels, solver) = (Oracle.Rayleigh(Uneven, 0, 1), new CapacitySolver(Uneven));
        var cold = solver.Solve(channels);
        channels[0][0, 0] += 1e-4;

        var before = GC.GetAllocatedBytesForCurrentThread();
        var warm = solver.Solve(channels);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(warm.Iterations, 1, cold.Iterations - 1);
    }

    [Fact]
    public void Layouts_that_make_no_sense_are_refused()
    {
        Assert.Throws<ArgumentException>(() => new UplinkLayout(2, [2, 0]));
        Assert.Throws<ArgumentException>(() => new UplinkLayout(2, [2], [new(0, 0.5)]));
        Assert.Throws<ArgumentException>(() => new UplinkLayout(2, [2], [new(0, 0.5), new(2, 0.5)]));
    }
}
