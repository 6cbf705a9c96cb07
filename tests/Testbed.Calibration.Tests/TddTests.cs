using Testbed.Cli.Tests;
using Testbed.Mimo;
using Testbed.Mimo.Learning;

namespace Testbed.Calibration.Tests;

public class TddTests
{
    private const string Scene = """
        frames = 60
        radio = { search_time = 0.004 }
        receiver = [{ antennas = 2 }, { antennas = 2 }]
        user = [{ count = 3, antennas = 2, snr_db = 30 }]
        learner = { feedback = "tdd" }
        emulator = { profile = "b210" }
        calibration = { samples = 16384 }
        """;

    [Theory]
    [MemberData(nameof(Lab.Profiles), MemberType = typeof(Lab))]
    public void Twenty_seeds_keep_the_gain_with_reciprocity_calibration_and_lose_it_without(string profile)
    {
        var errors = new Errors();
        foreach (var seed in Lab.Seeds)
        {
            using var lab = new Lab(Scene, $"seed={seed}", $"emulator.profile={profile}");
            var report = lab.Calibrate("reciprocity").Completed();
            errors.Add(lab.Profile, report, lab.Truth);
            foreach (var (name, run) in new[] { ("with", lab.Run().Completed()), ("without", lab.Run("calibration.profile=none").Completed()) })
            {
                errors.Add(name, run.Number("gain_share"));
                errors.Add($"{name}, of capacity", run.Number("rate") / run.Number("capacity"));
            }
        }

        errors.Print();
        errors.AtLeast("with", 0.95);
        errors.AtMost("without", 0.5);
        errors.AtMost("reciprocity gain", 0.2);
        errors.AtMost("reciprocity phase", 2);
        errors.AtMost("reciprocity delay", 0.02);
    }

    [Theory]
    [InlineData("learner.algorithm=iwf")]
    [InlineData("learner.algorithm=mxl-track")]
    [InlineData("emulator.channel=eva", "radio.sample_rate=4e6", "radio.subbands=4")]
    public void Learners_that_use_channels_and_selective_channels_work_on_top_of_every_correction(params string[] settings)
    {
        using var lab = new Lab(Scene, ["user.0.snr_db=10", "emulator.profile=limesdr", "calibration.reopenings=1", .. settings]);
        lab.Calibrate("reciprocity,array").Completed();
        Assert.InRange(lab.Run().Completed().Number("gain_share"), 0.9, 1);
    }

    [Fact]
    public void Ideal_chains_need_no_calibration_and_a_seed_repeats_exactly()
    {
        using var lab = new Lab(Scene, "emulator.profile=ideal", "calibration.profile=none", "user.0.snr_db=0");
        var (first, second) = (lab.Run().Completed(), lab.Run().Completed());
        Assert.InRange(first.Number("gain_share"), 0.95, 1);
        Assert.Equal(first["users"]!.ToJsonString(), second["users"]!.ToJsonString());
        Assert.Contains("no reciprocity calibration", first.Warnings(), StringComparison.Ordinal);
    }

    [Fact]
    public void Stored_phases_that_reopening_has_turned_are_noticed_and_not_used()
    {
        using var lab = new Lab(Scene);
        lab.Calibrate("reciprocity").Completed();
        var summary = lab.Run("emulator.faults=quarter-turns").Completed();
        Assert.Contains("a stored reciprocity phase is off by", summary.Warnings(), StringComparison.Ordinal);
        Assert.InRange(summary.Number("gain_share"), 0.95, 1);
    }

    [Fact]
    public void A_user_that_is_lost_and_found_again_goes_on_learning()
    {
        using var lab = new Lab(Scene, "emulator.profile=ideal", "calibration.profile=none", "user.0.snr_db=0", "emulator.faults=clock-jump@user1:frame=5");
        var summary = lab.Run().Completed();
        Assert.Equal(1, (int?)summary["events"]!["user_reacquired"]);
        Assert.InRange(summary.Number("gain_share"), 0.95, 1);
    }

    [Fact]
    public void A_user_that_cannot_hear_the_array_fails_the_run_by_name()
    {
        using var lab = new Lab(Scene, "calibration.profile=none", "receiver.reverse_gain_db=0");
        Assert.Contains("\"user0\" cannot hear the array's reverse pilots", lab.Run().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_loop_allocates_nothing_per_frame()
    {
        using var lab = new Lab(Scene, "frames=300");
        lab.Calibrate("reciprocity").Completed();
        var meter = new AllocationMeter();
        lab.Run(options => options with { Learner = meter.Around }).Completed();
        Assert.Equal(meter.Bytes[100], meter.Bytes[280]);
    }

    [Fact]
    public void A_recording_replays_only_with_the_receivers_feedback_and_says_so()
    {
        using var lab = new Lab(Scene, "frames=20", "emulator.profile=ideal", "calibration.profile=none");
        var run = lab.Run(options => options with { Record = true });
        var refused = Tool.Run("replay", run.Folder, "--out", lab.NextFolder());
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains("TDD cannot be replayed", refused.Error, StringComparison.Ordinal);
        var replay = Tool.Run("replay", run.Folder, "--set", "learner.feedback=receiver", "--out", lab.NextFolder(), "--json").Succeeded().Json;
        Assert.Equal(("measured_channels", 20), ((string?)replay["replay"]!["mode"], (int)replay["frames"]!["used"]!));
    }

    /// <summary>Notes what the loop's thread has allocated at each update.</summary>
    private sealed class AllocationMeter : ILearner
    {
        private ILearner? inner;

        public List<long> Bytes { get; } = new(1000);

        public CovarianceProfile Covariances => inner!.Covariances;

        public AllocationMeter Around(UplinkLayout layout)
        {
            inner = Learners.Create(new(), layout);
            return this;
        }

        public void Update(Measurement measurement)
        {
            Bytes.Add(GC.GetAllocatedBytesForCurrentThread());
            inner!.Update(measurement);
        }
    }
}
