using Testbed.Control;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Results;
using Testbed.Running;

namespace Testbed.Cli.Tests;

/// <summary>The library, used as a program would.</summary>
public sealed class LibraryTests : IDisposable
{
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private static readonly LearnerSource Idle = LearnerSource.Of(layout => new Uniform(layout), "idle");
    private readonly TempFolder folder = new();

    [Fact]
    public void A_run_gives_the_summary_that_it_stores_and_its_replay_takes_another_learner()
    {
        List<int> frames = [];
        var request = new RunRequest { Folder = folder["run"], Record = true, Progress = progress => frames.Add(progress.Frame) };

        var run = Lab.Run(ExperimentDocument.Load(Quickstart, "frames=30"), request);
        var replay = Lab.Replay(folder["run"], new() { Folder = folder["replay"], Learner = Idle });

        Assert.Equal(File.ReadAllText(folder["run/summary.json"]), StoredJson.Format(run) + "\n");
        Assert.Equal(Enumerable.Range(1, 30), frames);
        Assert.InRange(run.GainShare!.Value, 0.9, 1);
        Assert.True(File.Exists(folder["run/report.html"]));
        Assert.Equal(("idle", "measured_channels"), (replay.Algorithm, replay.Replay!.Mode));
        Assert.Equal(0, replay.GainShare!.Value, tolerance: 1e-9);
    }

    [Fact]
    public void A_cancelled_run_ends_as_interrupted_with_a_whole_folder()
    {
        using var cancel = new CancellationTokenSource();
        var request = new RunRequest { Folder = folder["run"], Progress = _ => cancel.Cancel() };

        var run = Lab.Run(ExperimentDocument.Load(Quickstart, "frames=1000000"), request, cancel.Token);

        Assert.Equal(Outcomes.Interrupted, run.Status);
        Assert.True(File.Exists(folder["run/summary.json"]));
    }

    [Fact]
    public void A_sweep_takes_a_custom_learner_and_reports_each_point()
    {
        List<SweepProgress> points = [];
        var request = new SweepRequest
        {
            Vary = ["user.snr_db=-5,0"],
            Settings = ["frames=5"],
            Folder = folder["sweep"],
            Learner = Idle,
            Jobs = 1,
            Progress = points.Add,
        };

        var sweep = Lab.Sweep(Quickstart, request);

        Assert.Equal((Outcomes.Completed, 2), (sweep.Status, sweep.Completed));
        Assert.All(points, point => Assert.Equal(0, point.GainShare!.Value, tolerance: 1e-9));
        Assert.Throws<InputException>(() => Lab.Sweep(Quickstart, request with { Learner = null }));
    }

    [Fact]
    public void A_calibration_gives_its_steps_and_figures()
    {
        var experiment = ExperimentDocument.Load(Quickstart, "emulator.profile=limesdr", "user.snr_db=30");

        var calibration = Lab.Calibrate(experiment, new() { Only = ["dc"], Folder = folder["calibration"] });

        Assert.Equal(("dc", "pass"), (calibration.Steps.Single().Name, calibration.Steps.Single().Status));
        Assert.All(calibration.Figures, figure => Assert.True(figure.After < figure.Before - 20));
    }

    [Fact]
    public void A_rehearsal_that_fails_says_so()
    {
        var experiment = ExperimentDocument.Load(Quickstart).ReadExperiment();

        Assert.Null(Rehearsal.Run(experiment, record: false, CancellationToken.None));
        var warning = Rehearsal.Run(experiment with { Learner = new() { Algorithm = "unknown" } }, record: false, CancellationToken.None);
        Assert.StartsWith("The rehearsal on the emulator failed", warning, StringComparison.Ordinal);
    }

    [Fact]
    public void Reports_do_not_reference_the_loop()
    {
        var references = typeof(Testbed.Reports.Pages.Page).Assembly.GetReferencedAssemblies().Select(name => name.Name).ToList();

        Assert.Contains(typeof(RunSummary).Assembly.GetName().Name, references);
        Assert.DoesNotContain(typeof(ExperimentRunner).Assembly.GetName().Name, references);
    }

    public void Dispose() => folder.Dispose();

    private sealed class Uniform(UplinkLayout layout) : ILearner
    {
        public CovarianceProfile Covariances { get; } = new(layout);

        public void Update(Measurement measurement)
        {
        }
    }
}
