using System.Numerics;
using System.Text;
using System.Text.Json.Nodes;
using Testbed.Calibration.Profiles;
using Testbed.Cli.Tests;
using Testbed.Control;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Learning;

namespace Testbed.Calibration.Tests;

public class ProfileTests
{
    private static readonly string[] Quick = ["calibration.samples=16384", "calibration.reopenings=1", "frames=10"];
    private static readonly ChainKey Key = new(Kind.ReceiveChain, "A", 1, 1e6, new(30, "RX2"), null);

    [Fact]
    public void A_run_applies_the_profile_so_that_a_splitter_reaches_every_chain_of_a_device_alike_and_copies_it()
    {
        using var lab = new Lab(
            Lab.Small, "frames=10", "emulator.channel=splitter", "estimator.tones_per_subband=4", "receiver.0.antennas=4");
        lab.Calibrate("dc,iq,array", Quick).Completed();
        (RunResult Result, double Spread) Run(params string[] more)
        {
            ChannelSpy? spy = null;
            return (lab.Run(options => options with { Learner = layout => spy = new(layout) }, more), spy!.Spread);
        }

        var (result, spread) = Run();
        Assert.InRange(spread, 0, 0.02);
        Assert.InRange(Run("calibration.profile=none").Spread, 0.2, 3);
        Assert.Equal(File.ReadAllText(lab.ProfilePath), File.ReadAllText(Path.Combine(result.Folder, "profile.json")));
        Assert.Equal("""["dc","iq","array"]""", result.Completed()["calibration"]!["steps"]!.ToJsonString());
        Assert.All(result.ToSummary().Warnings, warning => Assert.EndsWith("It is for testbed calibrate.", warning, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("stale", 4, "calibration.max_age_hours=0")]
    [InlineData("made for other settings", 2, "receiver.0.gain_db=35")]
    [InlineData("made for other settings", 2, "receiver.1.port=TX/RX")]
    [InlineData("made for other settings", 0, "radio.frequency=2.46e9")]
    [InlineData("made for other settings", 0, "radio.sample_rate=2e6")]
    [InlineData("has nothing for rx0", 0, "seed=2")]
    public void A_run_warns_of_a_profile_that_is_stale_or_does_not_fit_and_applies_only_what_fits(string warning, int entries, string setting)
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc").Completed();
        var summary = lab.Run(setting).Completed();
        Assert.Contains(warning, summary.Warnings(), StringComparison.Ordinal);
        Assert.Equal(entries, (int)summary["calibration"]!["entries"]!);
    }

    [Fact]
    public void A_sweep_serves_the_frequencies_between_its_points_and_later_calls_add_to_the_profile()
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc,array", "calibration.frequencies=[2440e6, 2460e6]").Completed();
        lab.Calibrate("dc", "calibration.frequencies=2460e6").Completed();
        Assert.Equal(16, lab.Profile.Entries.Count());
        Assert.Equal(["dc", "array"], lab.Verify().Completed().Items("steps").Select(step => (string?)step["name"]));
        Assert.Equal(8, (int)lab.Run().Completed()["calibration"]!["entries"]!);
    }

    [Fact]
    public void Values_are_interpolated_along_the_shorter_arc_and_never_extrapolated()
    {
        static Entry At(double megahertz, double gainDb, double phase) => new(Key, megahertz * 1e6, DateTime.UtcNow) { Response = new(new(gainDb, 0.01), new(phase, 0.1), new(0, 0)) };
        var profile = new Profile([At(100, 1, 170), At(110, 2, -170), At(120, 2, 0), At(500, 2, 0)]);
        var between = profile.Find(Key, 107.5e6, 50e6)!.Response!;
        Assert.Equal((new(1.75, 0.26), new(-175, 5.1)), (between.GainDb, between.PhaseDegrees));
        Assert.Null(profile.Find(Key, 115e6, 50e6)!.Response!.PhaseDegrees);
        Assert.All([99e6, 300e6, 501e6], frequencyHz => Assert.Null(profile.Find(Key, frequencyHz, 50e6)));
    }

    [Fact]
    public void Chains_that_were_measured_against_different_references_are_not_mixed()
    {
        using var lab = new Lab(Lab.Small, [.. Quick, "receiver.0.antennas=4"]);
        lab.Calibrate("array").Completed();
        lab.Calibrate("array", "receiver.0.antennas=2").Completed();
        Assert.Contains("rx0: the array calibration did not measure these channels together", lab.Run().Completed().Warnings(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("\"format\": 1", "\"format\": 2", "newer than")]
    [InlineData("\"format\": 1,", "", "no format number")]
    [InlineData("\"entries\"", "\"other\"", "not a calibration profile")]
    [InlineData("]\n}", "", "is corrupt")]
    [InlineData("\"serial\"", "\"cereal\"", "entry 0: serial is missing")]
    [InlineData("\"rx_dc\"", "\"rx_ac\"", "its kind is not one of")]
    [InlineData("\"value\": [", "\"value\": [7,", "value is not a number from")]
    public void A_corrupt_or_newer_profile_is_refused_with_the_reason_and_not_overwritten(string old, string changed, string reason)
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc").Completed();
        var text = File.ReadAllText(lab.ProfilePath).Replace(old, changed, StringComparison.Ordinal);
        File.WriteAllText(lab.ProfilePath, text);
        Assert.All<Action>([() => lab.Run(), () => lab.Calibrate("dc"), () => lab.Verify()], call => Assert.Contains(reason, Assert.Throws<InputException>(call).Message, StringComparison.Ordinal));
        Assert.Equal(text, File.ReadAllText(lab.ProfilePath));
    }

    [Fact]
    public void A_profile_reads_the_same_in_other_encodings_and_any_damaged_field_gives_a_clean_error()
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc,array").Completed();
        var (entries, text, random) = (lab.Profile.Entries.ToList(), File.ReadAllText(lab.ProfilePath), new SeededRandom(1));
        File.WriteAllText(lab.ProfilePath, text.ReplaceLineEndings("\r\n"), Encoding.Unicode);
        Assert.Equal(entries, lab.Profile.Entries);
        string[] junk = ["null", "[]", "{}", "\"x\"", "1e999", "-1", "0.5", "true", "[1]"];
        for (var trial = 0; trial < 400; trial++)
        {
            var json = JsonNode.Parse(text)!;
            var entry = json["entries"]![random.Next(entries.Count)]!.AsObject();
            entry[entry.GetAt(random.Next(entry.Count)).Key] = JsonNode.Parse(junk[random.Next(junk.Length)]);
            File.WriteAllText(lab.ProfilePath, json.ToJsonString());
            Assert.True(Record.Exception(() => lab.Profile) is null or InputException, entry.ToJsonString());
        }
    }

    [Fact]
    public void The_manuals_format_1_profile_is_read()
    {
        using var folder = new TempFolder();
        var example = File.ReadAllText(Repository.File("docs/calibration.md")).Split("```json")[1].Split("```")[0];
        var entry = ProfileFile.Read(folder.Write("profile.json", example)).Find(new(Kind.ReceiveDc, "31A2B3C", 0, 1e6, new(30, "RX2"), null), 2.45e9, 0);
        Assert.Equal(new Complex(0.0021, -0.0017), entry!.Value!.Value.Value);
    }

    [Fact]
    public void Verifying_passes_on_the_calibrated_radios_and_fails_once_they_have_changed()
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc,iq,reciprocity,array").Completed();
        var stored = File.ReadAllBytes(lab.ProfilePath);
        Assert.DoesNotContain(lab.Verify().Completed().Items("figures"), figure => (string?)figure["status"] == "fail");
        var changed = lab.Verify("emulator.faults=tx-calibration-fails@user0;quarter-turns").Summary;
        Assert.Equal(["pass", "fail", "fail", "fail"], changed.Items("steps").Select(step => (string?)step["status"]));
        Assert.Equal(stored, File.ReadAllBytes(lab.ProfilePath));
    }

    [Fact]
    public void A_replay_keeps_the_recorded_corrections_unless_it_is_given_another_profile_or_none()
    {
        using var lab = new Lab(Lab.Small, Quick);

        // With no mixer values there is no check at the start, so both runs hear the same noise.
        lab.Calibrate("array").Completed();
        var (calibrated, raw) = (lab.Run(options => options with { Record = true }), lab.Run(options => options with { Record = true }, "calibration.profile=none"));
        double Rate(RunResult run, params string[] more) => Tool.Run(["replay", run.Folder, "--out", lab.NextFolder(), "--json", .. more]).Succeeded().Json.Number("measured_rate");
        var (corrected, uncorrected) = (calibrated.Completed().Number("measured_rate"), raw.Completed().Number("measured_rate"));
        Assert.True(Math.Abs(corrected - uncorrected) > 0.05, $"{corrected} and {uncorrected}");
        Assert.Equal(corrected, Rate(raw, "--set", $"calibration.profile={lab.ProfilePath}"), 0.02);
        File.Delete(lab.ProfilePath);
        Assert.Equal(corrected, Rate(calibrated));
        Assert.Equal(uncorrected, Rate(calibrated, "--set", "calibration.profile=none"), 0.02);
    }

    [Fact]
    public void A_run_through_the_library_does_not_ignore_a_profile_that_nothing_applies()
    {
        using var lab = new Lab(Lab.Small, Quick);
        lab.Calibrate("dc").Completed();
        Assert.Contains("StoredCalibration.Apply", Assert.Throws<InputException>(() => lab.Run(options => options with { Calibration = null })).Message, StringComparison.Ordinal);
    }

    /// <summary>Notes how far the first device's four chains differ, as the loop measures them.</summary>
    private sealed class ChannelSpy(UplinkLayout layout) : ILearner
    {
        public CovarianceProfile Covariances { get; } = Learners.Create(new(), layout).Covariances;

        public double Spread { get; private set; }

        public void Update(Measurement measurement) => Spread = Enumerable.Range(0, layout.Tones.Count).Select(measurement.MeanChannel)
            .Max(channel => Enumerable.Range(1, 3).Max(row => Complex.Abs((channel[row, 0] / channel[0, 0]) - 1)));
    }
}
