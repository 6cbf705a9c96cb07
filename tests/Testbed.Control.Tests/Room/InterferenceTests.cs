using System.Globalization;
using System.Text.RegularExpressions;
using Testbed.Control.Tests.Loop;

namespace Testbed.Control.Tests.Room;

/// <summary>Four receive antennas and three users with two, at −5 dB and 500 kS/s. The bounds hold on the mean over the seeds.</summary>
public sealed class InterferenceTests
{
    private const string Slow = "radio.sample_rate=5e5";

    [Theory]
    [InlineData(20, 0.2, 1e-3, 0.93, 0.98)]
    [InlineData(20, 0.4, 1e-3, 0.85, 0.98)]
    [InlineData(30, 0.2, 2e-4, 0.95, 0.98)]
    [InlineData(5, 0.2, 1e-3, 0.93, 0.98)]
    public void Bursts_are_left_out_and_reported(double levelDb, double duty, double burstSeconds, double used, double gainShare)
    {
        var runs = Seeds.Run(20, Slow, Interferer($"level_db = {levelDb}, duty = {duty}, burst_time = {burstSeconds}"));

        Assert.InRange(runs.Average(run => run.UsedShare), used, 1);
        Assert.InRange(runs.Average(run => run.GainShare), gainShare, 1);
        Assert.All(runs, run => Assert.InRange(run.MeasuredOverTrue, 0.96, 1.04));
        var reported = runs.Select(run => Reported(run, "interference in bursts")).ToList();
        Assert.Equal(levelDb, reported.Average(figures => figures.LevelDb), 1.0);
        Assert.Equal(duty, reported.Average(figures => figures.TimeShare), 0.03);
    }

    [Fact]
    public void A_tone_at_any_frequency_is_cancelled_and_reported()
    {
        var runs = Seeds.Run(20, Slow, Interferer("kind = 'tone'"));

        Assert.InRange(runs.Average(run => run.UsedShare), 0.99, 1);
        Assert.InRange(runs.Average(run => run.GainShare), 0.98, 1);
        Assert.All(runs, run => Assert.InRange(run.MeasuredOverTrue, 0.97, 1.03));
        Assert.All(runs, run => Assert.Equal((20, 1), Reported(run, "spur")));
    }

    [Theory]
    [InlineData("duty = 0.2", 0.85, "receiver.antennas=1")]
    [InlineData("kind = 'spur'", 0.99, "receiver.antennas=1")]
    [InlineData("duty = 0.2", 0.85, "receiver.antennas=2")]
    [InlineData("duty = 0.2", 0.85, "receiver.antennas=12", "frames=150")]
    [InlineData("duty = 0.2, level_db = 30", 0.85, "emulator.received_dbfs=5")]
    [InlineData("duty = 0.2, level_db = 0", 0.85)]
    [InlineData("duty = 0.2, kind = 'tone'", 0.85)]
    [InlineData("duty = 0.2, bandwidth = 1e5, channel = 'rayleigh'", 0.85)]
    [InlineData("duty = 0.2", 0.85, "emulator.profile=limesdr")]
    [InlineData("duty = 0.2", 0.8, "user.snr_db=20")]
    [InlineData("duty = 0.2", 0.85, "learner.feedback=tdd")]
    [InlineData("duty = 0.2", 0.7, "radio.sample_rate=3.84e6", "emulator.channel=eva", "radio.subbands=2", "user.snr_db=5")]
    [InlineData("kind = 'tone', offset_hz = 2000", 0.99)]
    [InlineData("kind = 'tone', level_db = 40", 0.99)]
    public void Other_arrays_and_other_interferers_bias_no_rate(string interferer, double used, params string[] settings)
    {
        var runs = Seeds.Run(3, [Interferer(interferer), .. settings]);

        Assert.InRange(runs.Average(run => run.UsedShare), used, 1);
        Assert.InRange(runs.Average(run => run.GainShare), 0.95, 1);
        Assert.InRange(runs.Average(run => run.MeasuredOverTrue), 0.97, 1.04);
    }

    [Fact]
    public void Several_kinds_at_once_are_each_dealt_with_and_named()
    {
        var runs = Seeds.Run(3, "emulator.interferer=[{ kind = 'tone' }, { kind = 'spur' }, { duty = 0.2, level_db = 25 }, { level_db = 10 }]");

        Assert.InRange(runs.Average(run => run.UsedShare), 0.85, 1);
        Assert.InRange(runs.Average(run => run.GainShare), 0.98, 1);
        Assert.InRange(runs.Average(run => run.MeasuredOverTrue), 0.97, 1.03);
        int Count(Outcome run, string text) => run.Warnings.Count(warning => warning.Contains(text, StringComparison.Ordinal));
        Assert.All(runs, run => Assert.Equal((2, 1, 1), (Count(run, "a spur"), Count(run, "in bursts"), Count(run, "steady interference"))));
    }

    /// <summary>The gain share is against the capacity with that noise, which the emulator's own tests hold to the received covariance.</summary>
    [Fact]
    public void The_learner_steers_around_steady_wideband_interference()
    {
        var runs = Seeds.Run(10, Slow, Interferer("level_db = 20"));
        var clean = Seeds.Run(10, Slow);

        Assert.InRange(runs.Average(run => run.GainShare), 0.99, 1);
        Assert.All(runs, run => Assert.InRange(run.MeasuredOverTrue, 0.97, 1.03));
        Assert.InRange(runs.Average(run => run.Capacity) / clean.Average(run => run.Capacity), 0.7, 0.9);
        Assert.All(runs, run => Assert.Equal(20, Reported(run, "steady interference").LevelDb, 1.0));
        Assert.All(clean, run => Assert.Empty(run.Warnings));
    }

    [Fact]
    public void Steady_interference_that_starts_in_a_long_run_becomes_the_noise()
    {
        using var run = Emulated.Run(Interferer("start_time = 2.5"), "frames=600");

        Assert.InRange(run.Dropped, 1, 20);
        Assert.InRange(run.Numbers("gain_share")[^30..].Average(), 0.97, 1);
        Assert.Equal(run.Numbers("rate")[^50..].Average(), run["measured_rate"], 0.1);
    }

    [Fact]
    public void Narrowband_interference_costs_only_its_subcarriers()
    {
        var runs = Seeds.Run(5, Slow, Interferer("bandwidth = 5e4, offset_hz = 7e4"));

        Assert.InRange(runs.Average(run => run.UsedShare), 0.98, 1);
        Assert.InRange(runs.Average(run => run.GainShare), 0.98, 1);
        Assert.InRange(runs.Average(run => run.MeasuredOverTrue), 0.95, 1.05);
        Assert.Equal(20, runs.Average(run => Reported(run, "steady interference").LevelDb), 1.5);
        Assert.All(runs, run => Assert.Contains(run.Warnings, warning => Regex.IsMatch(warning, @"interference around \+[67]\d\.\d kHz")));
    }

    [Fact]
    public void Tones_are_chosen_for_a_steady_interferer_with_echoes()
    {
        using var run = Emulated.Run(Interferer("channel = 'epa'"), "radio.sample_rate=20e6", "radio.search_time=0.001", "frames=40");

        Assert.InRange(run["measured_rate"] / run["achieved_rate"], 0.9, 1.1);
        Assert.Equal(20, Reported(Seeds.Describe(run), "steady interference").LevelDb, 2.0);
        Assert.DoesNotContain(Seeds.Describe(run).Warnings, warning => warning.Contains("steers", StringComparison.Ordinal));
    }

    [Fact]
    public void An_interferer_with_echoes_that_starts_after_the_tones_were_chosen_is_named_with_the_remedy()
    {
        var run = Seeds.Run(1, Interferer("channel = 'eva', start_time = 0.3"))[0];

        var warning = Assert.Single(run.Warnings, IsOfRoom);
        Assert.Contains("Set estimator.tones_per_subband = 26", warning, StringComparison.Ordinal);
        Assert.DoesNotContain("steers", warning, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Bursts_that_strong_users_hide_are_found_in_what_their_signals_leave(int antennas)
    {
        using var run = Emulated.Run(Interferer("duty = 0.2"), $"receiver.antennas={antennas}", "user.snr_db=20");

        Assert.InRange(run["achieved_rate"] / run["rate"], 0.98, 1.02);
        Assert.InRange(run["measured_rate"] / run["rate"], 0.99, 1.01);
        Assert.Contains("Rates are measured without", Assert.Single(Seeds.Describe(run).Warnings, IsOfRoom), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(3e5, 35)]
    [InlineData(4e5, 20)]
    [InlineData(4e5, 35)]
    public void Steady_interference_of_any_width_has_its_level_and_is_no_burst(double bandwidthHz, double levelDb)
    {
        var run = Seeds.Run(1, Interferer($"bandwidth = {bandwidthHz}, offset_hz = 2e5, level_db = {levelDb}"), "frames=50")[0];

        Assert.InRange(run.UsedShare, 0.96, 1);
        Assert.Single(run.Warnings, IsOfRoom);
        Assert.Equal(levelDb, Reported(run, "steady interference").LevelDb, 1.0);
    }

    [Fact]
    public void A_start_of_burst_transient_is_kept_out_of_the_noise_and_named()
    {
        var runs = Seeds.Run(5, "emulator.transient_time=0.4ms");

        Assert.InRange(runs.Average(run => run.MeasuredOverTrue), 0.98, 1.02);
        Assert.All(runs, run => Assert.Contains(run.Warnings, warning => warning.Contains("transient", StringComparison.Ordinal)));
    }

    [Fact]
    public void Scores_on_the_measured_channel_are_not_biased_by_bursts()
    {
        var ratios = Enumerable.Range(1, 10).Select(seed =>
        {
            string[] settings = [$"seed={seed}", Slow, Interferer("duty = 0.4")];
            using var truth = Emulated.Run(settings);
            using var estimate = Emulated.With(options => options with { Truth = null }, settings);

            Assert.False((bool)estimate.Summary["channel_varies"]!);
            return estimate["capacity"] / truth["capacity"];
        }).ToList();

        Assert.Equal(1, ratios.Average(), 0.02);
        Assert.All(ratios, ratio => Assert.InRange(ratio, 0.95, 1.05));
    }

    private static bool IsOfRoom(string warning) => warning.StartsWith("There was", StringComparison.Ordinal);

    private static string Interferer(string keys) => $"emulator.interferer={{ {keys} }}";

    private static (double LevelDb, double TimeShare) Reported(Outcome run, string kind)
    {
        var warning = Assert.Single(run.Warnings, warning => warning.Contains(kind, StringComparison.Ordinal));
        var figures = Regex.Match(warning, @"([+-]?\d+) dB over the noise, ([\d.]+)% of the time").Groups;
        return (double.Parse(figures[1].Value, CultureInfo.InvariantCulture), double.Parse(figures[2].Value, CultureInfo.InvariantCulture) / 100);
    }
}
