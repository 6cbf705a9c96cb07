using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Cli.Tests;

/// <summary>Which of a recording's measurements a replay keeps, when its learners are not all the recorded ones.</summary>
public sealed class ReplayTrialTests : IDisposable
{
    /// <summary>In bit/s/Hz. Each frame's fit starts from the carriers of the last that was measured, whoever's that was.</summary>
    private const double FitTolerance = 1e-3;
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("learner.compare=uniform")]
    [InlineData("learner.compare=mxl-track,uniform")]
    [InlineData("learner.algorithm=mxl-track", "learner.compare=uniform")]
    [InlineData("learner.max_delay=2", "learner.step=Automatic")]
    public void Recorded_learners_keep_their_measurements_in_any_choice_and_order(params string[] settings)
    {
        var run = Record("learner.compare=uniform,mxl-track");

        var replay = Replay(settings);

        Assert.Equal(ReplayOrigin.OnSamples, replay.Replay!.Mode);
        foreach (var trial in replay.Trials)
        {
            var recorded = run.Trials.Single(other => other.Algorithm == trial.Algorithm);
            Assert.Equal(recorded.AchievedRate!.Value, trial.AchievedRate!.Value, FitTolerance);
            Assert.Equal(recorded.Gain!.Value, trial.Gain!.Value, FitTolerance);
            Assert.Equal(recorded.FramesUsed, trial.FramesUsed);
        }
    }

    [Fact]
    public void A_changed_learner_loses_its_measurements_alone_and_is_told_why()
    {
        var run = Record("learner.compare=uniform");

        var replay = Replay("learner.step=0.5");

        Assert.Null(replay.AchievedRate);
        Assert.Equal(run.Trials[1].AchievedRate!.Value, replay.Trials[1].AchievedRate!.Value, FitTolerance);
        Assert.Contains("mxl has no achieved rate or gain: its learner settings", string.Concat(replay.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void An_added_learner_borrows_frames_and_the_recorded_one_still_ends_where_it_did()
    {
        var run = Record("learner.compare=uniform");

        var replay = Replay("learner.compare=uniform,iwf");

        Assert.Equal(run.Frames.Used, replay.Frames.Used);
        Assert.Equal(run.Frames.Used / 3, replay.Trials[2].FramesUsed);
        Assert.Equal(run.Trials[0].Gain!.Value, replay.Trials[0].Gain!.Value, tolerance: 0.1);
        Assert.Equal(File.ReadAllBytes(folder["run/covariances.npy"]), File.ReadAllBytes(folder["replay/covariances.npy"]));
        Assert.Contains("iwf has no achieved rate or gain: the recording holds", string.Concat(replay.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Frames_that_are_left_out_still_bring_their_files_and_cost_no_throughput()
    {
        var sent = folder.Write("sent.txt", string.Concat(Enumerable.Range(0, 1000)));
        var run = Record("learner.compare=uniform,iwf", "payload.mode=coded", $"user.0.payload_file={sent}");

        var replay = Replay("learner.compare=uniform");

        Assert.Equal(run.Trials.Take(2).Select(trial => trial.Goodput!.Value), replay.Trials.Select(trial => trial.Goodput!.Value));
        Assert.Equal(run.ThroughputBps!.Value, replay.ThroughputBps!.Value);
        Assert.Equal(File.ReadAllText(sent), File.ReadAllText(folder["replay/received/user0.bin"]));
    }

    public void Dispose() => folder.Dispose();

    private RunSummary Record(params string[] settings) =>
        Lab.Run(ExperimentDocument.Load(Quickstart, ["frames=60", .. settings]), new() { Folder = folder["run"], Record = true });

    private RunSummary Replay(params string[] settings) =>
        Lab.Replay(folder["run"], new() { Folder = folder["replay"], Settings = settings });
}
