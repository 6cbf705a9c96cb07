using Testbed.Reports.Sweeps;
using Testbed.Results.Sweeps;
using Testbed.Sweeping;

namespace Testbed.Cli.Tests.Sweeps;

public sealed class SweepRunnerTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly SweepManifest manifest = SweepManifest.Create("test", new([SweepAxis.Parse("a.x_db=2,1"), SweepAxis.Parse("b=u,v")], 3, 1), []);

    [Fact]
    public async Task Two_sweeps_in_one_folder_run_each_point_once_and_never_two_on_the_radios()
    {
        var (runs, onAir, overlaps) = (new int[12], 0, 0);
        var runner = new SweepRunner(SweepFolder.OpenOrCreate(folder.Path, manifest, default), point => point >= 6, (point, _) =>
        {
            Interlocked.Increment(ref runs[point]);
            var radio = point < 6 ? 1 : 0;
            Interlocked.Add(ref overlaps, Interlocked.Add(ref onAir, radio) > 1 ? 1 : 0);
            Thread.Sleep(20);
            Interlocked.Add(ref onAir, -radio);
            throw new RunFailedException("No radio.");
        })
        { Jobs = 3 };
        var pending = runner.Pending(Shard.Whole);

        await Task.WhenAll(new[] { pending, [.. pending.Reverse()] }.Select(points => Task.Factory.StartNew(() => runner.Run(points, default), TaskCreationOptions.LongRunning)));

        Assert.Equal(Enumerable.Repeat(1, 12), runs);
        Assert.Equal(0, overlaps);
        Assert.Empty(runner.Pending(Shard.Whole));
        Assert.Equal(pending, (runner with { RetryFailed = true }).Pending(Shard.Whole));
    }

    [Fact]
    public void Emulated_points_run_at_the_same_time()
    {
        using var meeting = new Barrier(2);
        var sweep = SweepFolder.OpenOrCreate(folder.Path, manifest, default);

        new SweepRunner(sweep, _ => true, (_, _) => throw new RunFailedException($"met: {meeting.SignalAndWait(TimeSpan.FromMinutes(1))}")) { Jobs = 2 }.Run([0, 1], default);

        Assert.All(sweep.ReadAll()[..2], result => Assert.Equal("met: True", result!.Error));
    }

    [Fact]
    public void The_plot_has_Students_interval_over_the_seeds_that_completed()
    {
        PointResult?[] results = [.. Enumerable.Range(0, 12).Select(point => new PointResult { Status = point == 4 ? "failed" : "completed", Rate = point })];

        var chart = new SweepChart(new(manifest, results), SweepColumn.Named("rate")).Values();

        // The 97.5% points of Student's t are 4.3027 for two degrees of freedom, and 12.706 for one.
        var (three, two) = (chart.Curves[0].Points[0], chart.Curves[1].Points[1]);
        Assert.Equal(("a.x_db (dB)", "b = v", 1, 7, 2, 4), (chart.X.Title, chart.Curves[1].Label, three.X, three.Y, two.X, two.Y));
        Assert.Equal(7 + (4.3027 / Math.Sqrt(3)), three.High!.Value, 1e-3);
        Assert.Equal(4 - 12.706, two.Low!.Value, 1e-3);
        Assert.EndsWith("1 of 12 points have no value", chart.Subtitle, StringComparison.Ordinal);
    }

    public void Dispose() => folder.Dispose();
}
