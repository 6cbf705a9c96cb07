using System.Globalization;
using Testbed.Results;

namespace Testbed.Modem.Tests.Runs;

/// <summary>The targets on a few seeds. tests/bench goodput holds them on twenty.</summary>
public sealed class GoodputTests : IDisposable
{
    private const int Seeds = 3;
    private readonly CodedRun lab = new();

    [Fact]
    public void At_minus_5_dB_goodput_is_0_point_6_of_the_rate_and_1_point_15_of_uniform_powers()
    {
        var runs = RunSeeds(-5);

        var goodput = runs.Average(run => run.Goodput!.Value);
        Assert.InRange(goodput / runs.Average(run => run.Rate!.Value), 0.6, 1);
        Assert.InRange(goodput / runs.Average(run => run.Trials[1].Goodput!.Value), 1.15, 1.5);

        // The baseline is not held back, and learning and the achieved rate go on from the same frames.
        Assert.InRange(runs.Average(run => run.Trials[1].Goodput / run.Trials[1].Rate)!.Value, 0.6, 1);
        Assert.All(runs, run => Assert.InRange(run.GainShare!.Value, 0.98, 1));
        Assert.All(runs.SelectMany(run => run.Trials), trial => Assert.InRange((trial.AchievedRate / trial.Rate)!.Value, 0.97, 1.03));
    }

    [Fact]
    public void At_10_dB_goodput_is_0_point_7_of_the_rate()
    {
        var runs = RunSeeds(10);

        Assert.InRange(runs.Average(run => run.Goodput!.Value) / runs.Average(run => run.Rate!.Value), 0.7, 1);
    }

    [Fact]
    public void Two_trials_of_one_learner_get_the_same_goodput()
    {
        // One antenna has no covariance to choose, so both trials send the same.
        var run = lab.Run(CodedRun.Quickstart("frames=400", "user.antennas=1", "user.snr_db=5", "learner.compare=uniform"));

        Assert.InRange((run.Trials[0].Goodput / run.Trials[1].Goodput)!.Value, 0.97, 1.03);
    }

    [Fact]
    public void Throughput_counts_the_frames_that_were_dropped_and_goodput_does_not()
    {
        const double CellsPerSecond = 28 * 52 / 0.005;
        var clean = lab.Run(CodedRun.Quickstart("frames=200"));
        var lossy = lab.Run(CodedRun.Quickstart("frames=200", "emulator.faults=packet-loss@rx0:rate=0.25"));

        Assert.Equal(clean.Goodput!.Value * CellsPerSecond, clean.ThroughputBps!.Value, tolerance: 1);
        Assert.InRange((lossy.Goodput / clean.Goodput)!.Value, 0.93, 1.05);
        Assert.InRange(lossy.Frames.Dropped, 30, 100);
        Assert.Equal(lossy.Frames.Used / 200.0, (lossy.ThroughputBps / (lossy.Goodput * CellsPerSecond))!.Value, tolerance: 0.06);
    }

    [Fact]
    public void Goodput_and_its_interval_are_those_of_the_rows_and_repeat_with_the_seed()
    {
        var run = lab.Run(CodedRun.Quickstart("frames=120"));
        var again = lab.Run(CodedRun.Quickstart("frames=120"));

        var lines = File.ReadAllLines(Path.Combine(run.Folder!, "payload.csv"));
        var column = Array.IndexOf(lines[0].Split(','), "goodput");
        var frames = lines.Skip(1).Select(line => line.Split(',')).GroupBy(cells => cells[0])
            .Select(frame => frame.Sum(cells => double.Parse(cells[column], CultureInfo.InvariantCulture))).ToArray();
        Assert.Equal(frames[(frames.Length / 3)..].Average(), run.Goodput!.Value, tolerance: 1e-9);
        Assert.InRange(run.GoodputInterval![0], 0.9 * run.Goodput.Value, run.Goodput.Value);
        Assert.InRange(run.GoodputInterval[1], run.Goodput.Value, 1.1 * run.Goodput.Value);
        Assert.Equal(lines, File.ReadAllLines(Path.Combine(again.Folder!, "payload.csv")));
    }

    [Theory]
    [InlineData(0.6, "emulator.interferer.level_db=20")]
    [InlineData(0.35, "emulator.interferer.level_db=20", "emulator.interferer.bandwidth=2e5")]
    [InlineData(0.7, "emulator.profile=b210", "user.snr_db=10")]
    [InlineData(0.3, "emulator.speed_mps=1.5", "learner.algorithm=mxl-track", "user.snr_db=10")]
    public void Rates_adapt_to_the_room_and_the_radios(double share, params string[] settings)
    {
        var run = lab.Run(CodedRun.Quickstart(["frames=150", .. settings]));

        Assert.InRange((run.Goodput / run.Rate)!.Value, share, 1);
        Assert.InRange((double)run.Payload!.BlockErrors / run.Payload.Blocks, 0, 0.15);
    }

    [Fact]
    public void A_wide_frame_with_echoes_delivers_the_usual_share_from_its_first_frames()
    {
        string[] wide = ["frame.fft_size=512", "radio.sample_rate=7.68e6", "frame.data_symbols=12", "emulator.channel=etu"];

        var run = lab.Run(CodedRun.Quickstart(["frames=24", "user.snr_db=10", .. wide]));

        Assert.InRange((run.Goodput / run.Rate)!.Value, 0.68, 0.9);
        Assert.InRange((double)run.Payload!.BlockErrors / run.Payload.Blocks, 0, 0.2);
    }

    [Theory]
    [InlineData(null, "user.snr_db=10")]
    [InlineData("a channel that moves", "user.snr_db=10", "emulator.fading=fast")]
    [InlineData("interference", "user.snr_db=10", "emulator.interferer.duty=0.3")]
    [InlineData("weak signals", "user.snr_db=-14")]
    [InlineData("short blocks", "user.snr_db=0", "frame.data_symbols=2")]
    [InlineData("a very high SINR", "user.snr_db=45")]
    public void Goodput_far_below_the_achieved_rate_draws_a_warning_with_its_cause(string? cause, params string[] settings)
    {
        var run = lab.Run(CodedRun.Quickstart(["frames=50", .. settings]));

        var warning = run.Warnings.SingleOrDefault(warning => warning.Contains("is usual", StringComparison.Ordinal));
        Assert.Equal(cause, warning?.Split("The likely cause is ")[^1].Split(',')[0]);
    }

    [Fact]
    public void A_replay_measures_the_same_and_gives_another_learner_no_goodput()
    {
        var run = lab.Run(CodedRun.Quickstart("frames=40", "learner.compare=uniform"), record: true);

        var same = lab.Replay(run);
        var other = lab.Replay(run, "learner.algorithm=iwf");

        Assert.Equal(run.Trials.Select(trial => trial.Goodput), same.Trials.Select(trial => trial.Goodput));
        Assert.Equal(run.AchievedRate!.Value, same.AchievedRate!.Value, tolerance: 1e-6);
        Assert.Equal((null, run.Trials[1].Goodput), (other.Goodput, other.Trials[1].Goodput));
        Assert.Contains(other.Warnings, warning => warning.StartsWith("iwf has no goodput", StringComparison.Ordinal));
    }

    [Fact]
    public void A_run_in_which_nothing_could_be_sent_says_so()
    {
        var run = lab.Run(CodedRun.Quickstart("frames=2"));

        Assert.Equal(0, run.Goodput);
        Assert.Contains(run.Warnings, warning => warning.StartsWith("No coded block was sent", StringComparison.Ordinal));
    }

    [Fact]
    public void The_report_shows_the_payload_and_keeps_a_users_name_as_text()
    {
        var run = lab.Run(lab.WithFiles("frames=20", "learner.compare=uniform", "user.0.name=<b>desk"));

        var page = File.ReadAllText(Path.Combine(run.Folder!, "report.html"));
        string[] plots = ["goodput_beside_rate", "goodput", "chosen_rates", "block_errors", "constellation_0_0_0", "constellation_1_0_0"];
        Assert.All(plots, plot => Assert.True(File.Exists(Path.Combine(run.Folder!, $"plots/{plot}.svg")), plot));
        Assert.All(run.Trials, trial => Assert.Contains(trial.Goodput!.Value.ToString("F3", CultureInfo.InvariantCulture), page));
        Assert.All(["EVM (dB)", "QPSK 100%", "not whole", "&lt;b&gt;desk"], text => Assert.Contains(text, page));
        Assert.DoesNotContain("<b>desk", page);
    }

    public void Dispose() => lab.Dispose();

    private RunSummary[] RunSeeds(int snrDb)
    {
        RunSummary Run(int seed) =>
            lab.Run(CodedRun.Quickstart($"seed={seed}", "frames=400", $"user.snr_db={snrDb}", "learner.compare=uniform"));
        return [.. Enumerable.Range(1, Seeds).Select(Run)];
    }
}
