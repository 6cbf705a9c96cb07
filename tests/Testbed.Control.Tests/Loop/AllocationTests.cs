namespace Testbed.Control.Tests.Loop;

/// <summary>The count covers every thread of the process, so nothing else may run.</summary>
[CollectionDefinition(nameof(AllocationTests), DisableParallelization = true)]
[Collection(nameof(AllocationTests))]
public sealed class AllocationTests
{
    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false, "emulator.profile=limesdr", "learner.stop_gap=0")]
    [InlineData(false, true, "learner.algorithm=mxl-track", "emulator.speed_mps=1", "radio.subbands=2")]
    [InlineData(false, false, "learner.compare=uniform", "emulator.speed_mps=1")]
    [InlineData(true, true, "payload.mode=coded", "learner.compare=uniform")]
    [InlineData(false, true, "emulator.interferer=[{ duty = 0.05, burst_time = 5e-5 }, { kind = 'tone' }, { level_db = 5 }]")]
    [InlineData(false, true, "emulator.interferer={ bandwidth = 5e4, offset_hz = 1e5 }")]
    public void The_steady_loop_allocates_nothing_on_any_thread(bool record, bool onTruth, params string[] settings)
    {
        const int Window = 100;
        var allocated = new long[7];
        void Note(RunProgress progress)
        {
            if (progress.Frame % Window == 0)
            {
                allocated[progress.Frame / Window] = GC.GetTotalAllocatedBytes(precise: true);
            }
        }

        using var run = Emulated.With(options => options with { Record = record, Truth = onTruth ? options.Truth : null, Progress = Note }, ["frames=650", .. settings]);

        // A pool may still grow once in a while, but anything per frame shows in every window.
        Assert.Equal(RunStatus.Completed, run.Result.Status);
        Assert.Equal(0, allocated[2..].Zip(allocated[1..], (after, before) => after - before).Min());
    }
}
