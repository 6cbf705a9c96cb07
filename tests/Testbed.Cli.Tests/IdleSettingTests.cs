namespace Testbed.Cli.Tests;

/// <summary>A setting is honoured, or is warned of by name.</summary>
public sealed class IdleSettingTests : IDisposable
{
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("learner.step", "learner.algorithm=iwf", "learner.step=0.5")]
    [InlineData("learner.max_delay", "learner.max_delay=2")]
    [InlineData("learner.track_steps", "learner.track_steps=2")]
    [InlineData("record.datatype", "record.datatype=ci16")]
    [InlineData("frame.period", "frame.period=1ms")]
    [InlineData("radio.lead_time", "radio.lead_time=0.5ms")]
    [InlineData("user.0.reverse_gain_db", "user.reverse_gain_db=20")]
    [InlineData("calibration.samples", "calibration.samples=20000")]
    [InlineData("calibration.max_age_hours", "calibration.max_age_hours=1")]
    public void A_key_without_effect_is_named_by_a_run_and_by_its_check(string key, params string[] settings)
    {
        string[] run = ["run", Quickstart, "--set", "frames=2", "--json", .. settings.SelectMany(setting => new[] { "--set", setting })];

        foreach (var result in new[] { Tool.Run([.. run, "--check"]), Tool.Run([.. run, "--out", folder["run"]]) })
        {
            Assert.Contains(result.Succeeded().Json["warnings"]!.AsArray(), warning => ((string)warning!).Contains($": {key} ", StringComparison.Ordinal));
        }
    }

    [Fact]
    public void A_survey_names_a_payload_key()
    {
        var survey = Tool.Run(
            "survey", Quickstart, "--from=2.45GHz", "--to=2.45GHz", "--dwell=20ms", "--set=payload.mode=coded", "--out", folder["survey"]);

        Assert.Contains("payload.mode has no effect", survey.Succeeded().Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_stored_experiment_with_every_default_spelled_out_draws_no_warning()
    {
        Tool.Run("run", Quickstart, "--set", "frames=2", "--set", "learner.algorithm=iwf", "--out", folder["run"]).Succeeded();

        Assert.Empty(Tool.Run("run", folder["run/experiment.toml"], "--check", "--json").Succeeded().Json["warnings"]!.AsArray());
    }

    [Fact]
    public void A_check_refuses_a_missing_profile()
    {
        var check = Tool.Run("run", Quickstart, "--check", "--set", $"calibration.profile={folder["absent.json"]}");

        Assert.Equal(2, check.ExitCode);
        Assert.Contains("absent.json does not exist", check.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_replay_stops_at_the_gap_and_checks_expectations_before_it_starts()
    {
        Tool.Run("run", Quickstart, "--record", "--out", folder["run"]).Succeeded();
        var stopped = Tool.Run("run", Quickstart, "--set", "learner.stop_gap=0.05", "--out", folder["stopped"], "--json").Succeeded().Json;

        var replay = Tool.Run("replay", folder["run"], "--set", "learner.stop_gap=0.05", "--out", folder["replay"], "--json").Succeeded().Json;
        var refused = Tool.Run("replay", folder["run"], "--expect", "users.7.rate>0", "--out", folder["refused"]);

        Assert.InRange((int)stopped["frames"]!["used"]!, 10, 60);
        Assert.Equal((int)stopped["frames"]!["used"]!, (int)replay["frames"]!["used"]!);
        Assert.Equal((2, false), (refused.ExitCode, Directory.Exists(folder["refused"])));
    }

    public void Dispose() => folder.Dispose();
}
