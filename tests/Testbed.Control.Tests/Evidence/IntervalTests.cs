using Testbed.Dsp;
using Testbed.Mimo.Results;

namespace Testbed.Control.Tests.Evidence;

public sealed class IntervalTests
{
    [Theory]
    [InlineData(0, 10)]
    [InlineData(0, 100)]
    [InlineData(0.7, 200)]
    public void The_interval_holds_the_mean_of_a_correlated_series_95_times_in_100(double correlation, int length)
    {
        const int Trials = 1000;
        var random = new SeededRandom(1, "interval");
        bool Holds(int _)
        {
            var value = random.NextGaussian();
            double Next(int _) => value = (correlation * value) + (Math.Sqrt(1 - (correlation * correlation)) * random.NextGaussian());
            var interval = MeanInterval.Of([.. Enumerable.Range(0, length).Select(Next)]);
            return interval.Low <= 0 && interval.High >= 0;
        }

        Assert.InRange(Enumerable.Range(0, Trials).Count(Holds), 0.92 * Trials, 0.975 * Trials);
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
}
