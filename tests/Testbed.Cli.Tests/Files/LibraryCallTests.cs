using Testbed.Mimo;
using Testbed.Results;

namespace Testbed.Cli.Tests.Files;

/// <summary>Solve and inspect as a program calls them.</summary>
public sealed class LibraryCallTests
{
    [Fact]
    public void Solve_takes_a_learner_reports_progress_and_can_be_cancelled()
    {
        using var cancel = new CancellationTokenSource();
        FirstAntenna? learner = null;
        var request = new SolveRequest([2, 2])
        {
            ChannelFile = Repository.Data("misread/H.mat"),
            Learner = LearnerSource.Of(layout => learner = new(layout), "first"),
            Progress = progress => (progress.Iteration == 3 ? cancel : null)?.Cancel(),
            Step = "2",
        };

        var summary = Lab.Solve(request, cancel.Token);

        Assert.Equal((Outcomes.Interrupted, 3, "first"), (summary.Status, summary.Iterations, summary.Algorithm));
        Assert.Equal(6.007292, summary.Capacity, 1e-6);
        Assert.Equal([[1, 0], [0, 0]], summary.Users[1].Covariance[0].Re);
        Assert.StartsWith("--step has no effect", Assert.Single(summary.Warnings), StringComparison.Ordinal);
        Assert.True(learner!.IsDisposed);
    }

    [Fact]
    public void Inspect_gives_typed_figures_and_its_progress()
    {
        var done = 0.0;
        var request = new InspectRequest { Progress = share => done = share };

        var capture = Lab.Inspect([Repository.Data("misread/detached.cfile")], request, TestContext.Current.CancellationToken);

        Assert.Equal([new CaptureGap(2000, 5000)], capture.Gaps);
        Assert.Equal(1, done);
    }

    private sealed class FirstAntenna(UplinkLayout layout) : ILearner, IDisposable
    {
        public CovarianceProfile Covariances { get; } = new(layout);

        public bool IsDisposed { get; private set; }

        public void Update(Measurement measurement)
        {
            for (var user = 0; user < layout.Users; user++)
            {
                Covariances[user, 0].Clear();
                Covariances[user, 0][0, 0] = 1;
            }
        }

        public void Dispose() => IsDisposed = true;
    }
}
