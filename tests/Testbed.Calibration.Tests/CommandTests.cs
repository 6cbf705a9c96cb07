using System.Text.RegularExpressions;
using Testbed.Calibrating;
using Testbed.Calibration.Profiles;
using Testbed.Cli.Commands;
using Testbed.Cli.Tests;

namespace Testbed.Calibration.Tests;

public sealed class CommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public void The_measured_links_give_their_offsets_and_delays()
    {
        var (experiment, channel) = Repository.MeasuredLinks();
        var report = Tool.Run("calibrate", experiment, "--set", channel, "--only", "dc,noise,link", "--out", folder["out"], "--json")
            .Succeeded().Json;
        Assert.Equal([4200, -2900], report.Items("users").Select(user => Math.Round(user.Number("cfo_hz"))));
        Assert.Equal([37.4, 81.7], report.Items("users").Select(user => Math.Round(user.Number("delay_samples"), 1)));
        Assert.Equal(2, report["receivers"]![0]!["channels"]![2]!["dc_offset"]!.AsArray().Count);
    }

    [Theory]
    [InlineData("ideal")]
    [InlineData("b210")]
    [InlineData("limesdr")]
    public void The_quickstart_calibrates_at_minus_5_dB_and_then_runs_with_tdd(string profile)
    {
        string[] common = [Repository.File("examples/quickstart.toml"), "--set", $"emulator.profile={profile}"];
        var printed = Tool.Run(["calibrate", .. common, "--out", folder["out"]]).Succeeded().Out;
        Assert.Matches(@"before +after[^$]*user2/1 +tx_leakage[^$]*quickstart: completed", printed);
        Assert.Subset(Directory.GetFiles(folder["out"]).Select(Path.GetFileName).ToHashSet(), new HashSet<string?> { "calibration.json", "profile.json", "report.html" });
        Tool.Run(["run", .. common, "--set", $"calibration.profile={folder["out"]}", "--set", "learner.feedback=tdd", "--out", folder["run"], "--expect", "gain_share>=0.95"]).Succeeded();
    }

    [Fact]
    public void Verify_exits_with_1_when_what_remains_is_out_of_limits()
    {
        string[] common = ["calibrate", folder.Write("lab.toml", Lab.Small), "--set", $"calibration.profile={folder["store"]}", "--only", "IQ"];
        Tool.Run([.. common, "--out", folder["first"]]).Succeeded();
        Tool.Run([.. common, "--verify", "--out", folder["second"]]).Succeeded();
        var spoilt = Tool.Run([.. common, "--verify", "--set", "emulator.faults=tx-calibration-fails", "--out", folder["third"], "--json"]);
        Assert.Equal((1, "failed"), (spoilt.ExitCode, (string?)spoilt.Json["status"]));
        Assert.Contains("Step iq failed: tx_image of user0 channel 0", spoilt.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void The_file_that_init_writes_calibrates_and_verifies_with_every_step_passing()
    {
        Tool.Run("init", folder["lab.toml"]).Succeeded();
        string[] common = ["calibrate", folder["lab.toml"], "--set", $"calibration.profile={folder["profile.json"]}"];

        var steps = Tool.Run([.. common, "--out", folder["first"], "--json"]).Succeeded().Json.Items("steps");
        Assert.Equal(Enumerable.Repeat("pass", 6), steps.Select(step => (string?)step["status"]));
        Assert.Contains("the profile is verified", Tool.Run([.. common, "--verify", "--out", folder["second"]]).Succeeded().Out);

        string[] strict = [.. common, "--verify", "--only", "dc", "--set", "calibration.max_dc_dbfs=-120"];
        Assert.Matches("NOT verified.* too noisy to judge dc", Tool.Run([.. strict, "--out", folder["third"]]).Succeeded().Out);
        Assert.False((bool)Tool.Run([.. strict, "--out", folder["fourth"], "--json"]).Json["verified"]!);
    }

    [Fact]
    public void A_failed_calibration_is_finished_by_following_its_advice()
    {
        string[] common = ["calibrate", folder.Write("lab.toml", Lab.Small), "--set", "calibration.samples=16384"];
        const string Fault = "emulator.faults=missing-cable@user0:channel=1";
        var failed = Tool.Run([.. common, "--only", "dc,iq,array", "--set", Fault, "--out", folder["a"]]);
        var advice = Regex.Match(failed.Error, @"passed \(dc\) are kept.*--set ""(calibration.profile=(.*))"".*--only (iq,array)").Groups;

        Tool.Run([.. common, "--set", advice[1].Value, "--only", advice[3].Value, "--out", folder["b"]]).Succeeded();

        var entries = ProfileFile.Read(advice[2].Value).Entries;
        Assert.Equal(["array", "dc", "iq"], entries.Select(entry => entry.Key.Kind.Step).Distinct().Order());
    }

    // Each is refused before any driver is loaded.
    [Theory]
    [InlineData("Choose from: dc, noise", "--only", "dc,dx")]
    [InlineData("--verify needs a profile", "--verify")]
    [InlineData("Did you mean calibration.samples", "--set", "calibration.sampels=1")]
    [InlineData("add --transmit", "--only", "link")]
    [InlineData("--only array --cabled", "--transmit")]
    [InlineData("--only array --cabled", "--transmit", "--cabled")]
    [InlineData("nobody can be asked", "--transmit", "--only", "array", "--json")]
    public void Bad_input_is_refused_with_the_remedy_and_leaves_no_folder(string remedy, params string[] args)
    {
        var file = folder.Write("real.toml", """
            receiver = [{ device = "driver=absent,serial=1" }]
            user = [{ device = "driver=absent,serial=2" }]
            """);
        var refused = Tool.Run(["calibrate", file, "--out", folder["out"], .. args]);
        Assert.Equal(2, refused.ExitCode);
        Assert.Contains(remedy, refused.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Fact]
    public void A_person_is_told_what_to_cable_and_may_give_up_instead()
    {
        using var lab = new Lab(Lab.Small, "calibration.samples=16384");
        using StringWriter said = new();
        using StringReader nothing = new("");
        var person = new Operator(_ => throw new InvalidOperationException(), (instructions, cancel) => CalibrateCommand.AskToRecable(instructions, said, nothing, cancel));
        var result = lab.Calibrate("dc,array", request => request with { Operator = person }, [], TestContext.Current.CancellationToken);
        Assert.Matches("Connect channel 0 of user0 .* splitter.* rx0 channel 0, 1; rx1 channel 0, 1.* press Enter", said.ToString());
        Assert.Equal("interrupted", result.Summary.StepStatus("array"));
        Assert.False(File.Exists(lab.ProfilePath));
    }

    public void Dispose() => folder.Dispose();
}
