using System.Numerics;
using Testbed.Dsp;
using Testbed.Mimo.Results;

namespace Testbed.Control.Tests.Evidence;

public sealed class IntervalTests
{
    private const int Series = 1000;
    private readonly SeededRandom random = new(1, "interval");

    /// <summary>The floor takes two of the five misses in 100 from a series with a single cosine.</summary>
    [Theory]
    [InlineData(10, 0.97)]
    [InlineData(100, 0.95)]
    public void The_interval_holds_the_mean_of_independent_values_as_often_as_it_should(int length, double expected) =>
        Assert.Equal(expected, Coverage(0, () => Enumerable.Range(0, length).Select(_ => random.NextGaussian())), tolerance: 0.02);

    [Fact]
    public void A_short_series_whose_slow_cosines_vanish_by_chance_gets_no_narrow_interval()
    {
        double[] symmetric = [1, -1, -1, 1, 1, -1, -1, 1];

        Assert.Equal(1 / Math.Sqrt(symmetric.Length), MeanInterval.Of(symmetric).HalfWidth!.Value, tolerance: 1e-9);
    }

    [Fact]
    public void It_errs_on_the_wide_side_for_a_correlation_that_dies_out_quickly()
    {
        const double Correlation = 0.7;
        IEnumerable<double> Draw()
        {
            var value = 0.0;
            return Enumerable.Range(0, 220).Select(_ => value = (Correlation * value) + random.NextGaussian()).ToArray().Skip(20);
        }

        Assert.InRange(Coverage(0, Draw), 0.95, 0.9995);
    }

    [Theory]
    [InlineData(4, 100)]
    [InlineData(8, 100)]
    [InlineData(8, 340)]
    public void It_holds_the_mean_power_of_fading_links(double dopplerPeriods, int length)
    {
        const int Links = 8;
        const int Waves = 32;
        double[] Powers()
        {
            var waves = Enumerable.Range(0, Waves)
                .Select(_ => (Gain: random.NextComplexGaussian(), Turns: dopplerPeriods * double.CosPi(random.NextDouble()) / length))
                .ToArray();
            Complex Gain(int time) => waves.Aggregate(Complex.Zero, (sum, wave) => sum + (wave.Gain * Iq.FromTurns(wave.Turns * time)));
            return [.. Enumerable.Range(0, length).Select(time => Math.Pow(Gain(time).Magnitude, 2) / Waves)];
        }

        var pool = Enumerable.Range(0, Series).Select(_ => Powers()).ToArray();
        IEnumerable<double> Draw()
        {
            var links = Enumerable.Range(0, Links).Select(_ => pool[random.Next(pool.Length)]).ToArray();
            return Enumerable.Range(0, length).Select(time => links.Average(link => link[time]));
        }

        Assert.InRange(Coverage(1, Draw), 0.9, 0.99);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(30_000)]
    public void Pairing_takes_out_what_the_trials_share_and_the_first_third_is_left_out(int rounds)
    {
        var series = new PairedSeries([true, true], columns: 1);
        for (var round = 0; round < rounds; round++)
        {
            var shared = Math.Sin(20.0 * round / rounds);
            series.Add(1, [shared]);
            series.Add(0, [shared + (round < rounds / 4 ? -5 : 0.25)]);
        }

        var difference = series.SteadyDifference((0, 0), (1, 0))!.Value;

        Assert.Equal(0.25, difference.Mean, tolerance: 1e-12);
        Assert.Equal(0, difference.HalfWidth!.Value, tolerance: 1e-12);
        Assert.InRange(series.Steady(0, 0)!.Value.HalfWidth!.Value, 0.05, 2);
    }

    [Fact]
    public void A_block_waits_for_a_trial_whose_frames_were_dropped()
    {
        var series = new PairedSeries([true, true], columns: 1);
        series.Add(0, [1]);
        series.Add(0, [3]);
        Assert.Null(series.Steady(0, 0));

        series.Add(1, [10]);

        Assert.Equal(new MeanInterval(-8, null), series.SteadyDifference((0, 0), (1, 0)));
    }

    private static double Coverage(double truth, Func<IEnumerable<double>> draw) =>
        Enumerable.Range(0, Series).Select(_ => MeanInterval.Of([.. draw()])).Average(one => one.Low <= truth && truth <= one.High ? 1 : 0);
}
