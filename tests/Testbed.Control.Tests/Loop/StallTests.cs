using NSubstitute;
using Serilog;
using Serilog.Events;
using Testbed.Control.Output;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Results;

namespace Testbed.Control.Tests.Loop;

/// <summary>Each stall here lasts until the test ends it, so a loop that waited for one would never finish.</summary>
public sealed class StallTests : IDisposable
{
    private static readonly TimeSpan Hang = TimeSpan.FromMinutes(2);
    private readonly ManualResetEventSlim released = new();
    private readonly TempFolder folder = new();

    [Fact]
    public void A_stalled_progress_handler_holds_up_neither_the_loop_nor_the_result()
    {
        var calls = 0;
        void Stall(RunProgress _)
        {
            calls++;
            released.Wait(Hang);
        }

        using var run = Emulated.With(options => options with { Progress = Stall }, "frames=60");

        Assert.Equal(1, calls);
        Assert.Equal(60, run.Column("rate").Length);
    }

    [Fact]
    public void A_stalled_logger_does_not_hold_up_the_loop()
    {
        var wasReleasedInTime = true;
        var log = Substitute.For<ILogger>();
        log.When(logger => logger.Write(Arg.Any<LogEvent>())).Do(_ => wasReleasedInTime &= released.Wait(Hang));

        using var run = Emulated.With(options => options with { Log = log, Progress = progress => ReleaseAt(progress, 60) }, "frames=60");

        Assert.Equal(RunStatus.Completed, run.Result.Status);
        Assert.True(wasReleasedInTime);
    }

    [Fact]
    public async Task A_stalled_disk_does_not_hold_up_the_loop_and_loses_no_row()
    {
        // Opening a pipe waits for its other end, so the first checkpoint stalls the thread that writes.
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs a named pipe in the file system.");
        var pipe = folder[$"run/progress.json.{Environment.ProcessId}.partial"];
        void MakePipe(RunFolder _) => ChildProcess.Run(new("mkfifo", [pipe])).Succeeded();
        var reading = Task.Run(() => released.Wait(Hang) ? File.ReadAllText(pipe) : "");

        using var run = Emulated.With(
            options => options with
            {
                Folder = folder["run"],
                Started = MakePipe,
                CheckpointInterval = TimeSpan.Zero,
                Progress = progress => ReleaseAt(progress, 100),
            });

        Assert.Contains("\"running\"", await reading, StringComparison.Ordinal);
        Assert.Equal(100, run.Column("rate").Length);
    }

    [Fact]
    public void A_loop_that_waits_for_its_scores_in_virtual_time_can_be_cancelled()
    {
        using var cancel = new CancellationTokenSource();
        var document = ExperimentDocument.Load(Emulated.Quickstart);
        var radios = new EmulatedRadios(document);
        var truth = Substitute.For<IChannelTruth>();
        truth.IsFlat.Returns(true);
        truth.WhenForAnyArgs(self => self.Channel(0, 0, null!)).Do(call =>
        {
            cancel.CancelAfter(TimeSpan.FromMilliseconds(500));
            released.Wait(Hang);
        });
        var log = Substitute.For<ILogger>();
        log.When(logger => logger.Write(Arg.Is<LogEvent>(line => RunLog.Render(line).StartsWith("Interrupted")))).Do(_ => released.Set());
        var options = new RunOptions(radio => radios.Open(radio.Name, radio.Log)) { Folder = folder["run"], Truth = truth, Log = log };

        var result = ExperimentRunner.Run(document, options, cancel.Token);

        Assert.Equal(RunStatus.Interrupted, result.Status);
        Assert.InRange(result.ToSummary().Frames.Used, 1, 20);
    }

    [Fact]
    public void Checkpoints_taken_at_every_frame_leave_the_summary_whole()
    {
        using var run = Emulated.With(options => options with { CheckpointInterval = TimeSpan.Zero, Record = true }, "frames=40");

        var summary = run.Result.ToSummary();
        Assert.Equal(("completed", "receiver", 0.002), (summary.Status, summary.Feedback, summary.LeadSeconds));
        Assert.NotNull(summary.Recording);
        Assert.False(File.Exists(run.Path("progress.json")));
    }

    public void Dispose()
    {
        released.Set();
        folder.Dispose();
    }

    private void ReleaseAt(RunProgress progress, int frame)
    {
        if (progress.Frame == frame)
        {
            released.Set();
        }
    }
}
