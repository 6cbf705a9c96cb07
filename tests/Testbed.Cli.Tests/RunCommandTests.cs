using System.Numerics;
using System.Text.Json.Nodes;
using Testbed.Captures.Npy;

namespace Testbed.Cli.Tests;

public sealed class RunCommandTests : IDisposable
{
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private readonly TempFolder folder = new();

    [Fact]
    public void A_run_prints_one_JSON_object_and_leaves_a_folder_that_repeats_it()
    {
        var run = Run("--json", "--set", "frames=20", "--set", "seed=7").Succeeded();

        Assert.True(JsonNode.DeepEquals(run.Json, JsonNode.Parse(File.ReadAllText(folder["run/summary.json"]))));
        Assert.Equal((1, "completed", "truth", 7), ((int)run.Json["format"]!, (string?)run.Json["status"], (string?)run.Json["scored_on"], (int)run.Json["seed"]!));
        Assert.StartsWith("0.", (string?)run.Json["version"], StringComparison.Ordinal);
        Assert.Matches(@"(?m)^frame 20/20  rate \d\.\d{3}  capacity \d\.\d{3}  gain share [01]\.\d{3}$", run.Error);
        Assert.DoesNotContain('\u001b', run.Error);
        Assert.All(File.ReadLines(folder["run/log.jsonl"]), line => Assert.NotNull(JsonNode.Parse(line)!["@t"]));
        Assert.All(run.Json["users"]!.AsArray(), user => Assert.Equal(1, Enumerable.Range(0, 2).Sum(i => (double)user!["covariance"]![0]!["re"]![i]![i]!), tolerance: 1e-9));

        Tool.Run("run", folder["run/experiment.toml"], "--out", folder["again"]).Succeeded();
        Assert.Equal(File.ReadAllText(folder["run/frames.csv"]), File.ReadAllText(folder["again/frames.csv"]));
    }

    [Fact]
    public void An_earlier_run_is_never_overwritten()
    {
        Run("--set", "frames=3").Succeeded();
        var before = File.ReadAllText(folder["run/summary.json"]);

        var second = Run("--set", "frames=4");

        Assert.Equal(2, second.ExitCode);
        Assert.Contains("never overwrites", second.Error, StringComparison.Ordinal);
        Assert.Equal(before, File.ReadAllText(folder["run/summary.json"]));
    }

    [Theory]
    [InlineData(0, "gain_share>=0.9")]
    [InlineData(0, "frames.dropped == 0")]
    [InlineData(1, "gain_share>1.5")]
    [InlineData(2, "users.7.rate>0")]
    [InlineData(2, "gain_shar>=0.9")]
    [InlineData(2, "gain_share")]
    [InlineData(2, "gain_share>=0,9")]
    public void An_expectation_sets_the_exit_code(int code, string condition)
    {
        var run = Run("--set", "frames=30", "--expect", condition);

        Assert.Equal(code, run.ExitCode);
        Assert.Equal(code != 2, Directory.Exists(folder["run"]));
        Assert.Equal(code != 0, run.Error.Contains(condition, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(3, 6, 1, "has shape [3, 6]")]
    [InlineData(4, 6, double.NaN, "NaN")]
    public void A_bad_channel_file_is_named_and_leaves_no_folder(int rows, int columns, double value, string message)
    {
        NpyWriter.Write(folder["h.npy"], [rows, columns], [.. Enumerable.Repeat((Complex)value, rows * columns)]);

        var run = Run("--set", "emulator.channel=file", "--set", $"emulator.channel_file={folder["h.npy"]}");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, Assert.Single(run.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries)), StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["run"]));
    }

    [Fact]
    public void A_channel_file_is_never_silently_ignored()
    {
        NpyWriter.Write(folder["h.npy"], [1, 1], [1]);
        var experiment = folder.Write("e.toml", "frames = 2\n[[receiver]]\n[[user]]\n[emulator]\nchannel_file = 'h.npy'");

        var conflict = Run("--set", $"emulator.channel_file={folder["h.npy"]}");
        Tool.Run("run", experiment, "--set", "emulator.channel=rician", "--out", folder["run"]).Succeeded();

        Assert.Equal(2, conflict.ExitCode);
        Assert.Contains("would be ignored", conflict.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("channel_file", File.ReadAllText(folder["run/experiment.toml"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_calibrated_run_repeats_from_its_folder_after_the_profile_is_gone()
    {
        string[] scene = ["--set", "emulator.profile=b210", "--set", "frames=5", "--set", $"calibration.profile={folder["p.json"]}"];
        Tool.Run(["calibrate", Quickstart, "--only", "dc", "--out", folder["calibration"], .. scene]).Succeeded();
        Run(scene).Succeeded();
        File.Delete(folder["p.json"]);

        Tool.Run("run", folder["run/experiment.toml"], "--out", folder["again"]).Succeeded();

        Assert.Equal(File.ReadAllText(folder["run/frames.csv"]), File.ReadAllText(folder["again/frames.csv"]));
    }

    [Theory]
    [InlineData("--jsno is not an option of run. See: testbed run --help", "run", "--jsno", "e.toml")]
    [InlineData("--jsno is not an option of inspect.", "inspect", "a", "--jsno")]
    [InlineData("The argument after 'report' is empty.", "report", "")]
    [InlineData("The argument after '--out' is empty.", "capture", "e.toml", "--out", "")]
    [InlineData("'rnu'", "rnu", "e.toml", "--json")]
    public void A_slip_on_the_command_line_is_named(string message, params string[] args)
    {
        var result = Tool.Run(args);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_user_that_cannot_be_heard_fails_the_run_by_name()
    {
        var run = Run("--set", "user.snr_db=-70", "--json");

        Assert.Equal((1, "failed"), (run.ExitCode, (string?)run.Json["status"]));
        Assert.Contains("error: User \"user0\" cannot be heard", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Real_radios_need_consent_before_any_driver_is_asked()
    {
        var run = Tool.Run("run", Repository.File("examples/lab-b210.toml"), "--out", folder["run"]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("add --transmit", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_check_reads_the_settings_back_and_refuses_what_a_device_cannot_do()
    {
        var check = Run("--check", "--json", "--set", "emulator.profile=b210", "--set", "user.gain_db=50").Succeeded();
        var tooHigh = Run("--check", "--set", "emulator.profile=b210", "--set", "radio.frequency=9 GHz");

        Assert.Equal(50, (double)check.Json["radios"]![1]!["transmit"]!["gain_db"]!);
        Assert.Equal(2, tooHigh.ExitCode);
        Assert.Contains("rx0", tooHigh.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["run"]));
    }

    [Fact]
    public void A_name_that_looks_like_a_formula_stays_text()
    {
        Run("--set", "user.count=1", "--set", "user.name==1+1", "--set", "name=../<b>", "--set", "emulator.faults=silent-drop:rate=0.3", "--set", "frames=30").Succeeded();

        Assert.Contains(",'=1+1,dropped_user_unheard", File.ReadAllText(folder["run/events.csv"]), StringComparison.Ordinal);
    }

    [Fact]
    public void An_exported_channel_gives_the_runs_capacity_in_solve_and_in_the_emulator()
    {
        var capacity = (double)Run("--json").Succeeded().Json["capacity"]!;

        var solved = Tool.Run("solve", folder["run/channel.npy"], "--antennas", "2,2,2", "--json").Succeeded().Json;
        var series = Tool.Run("solve", folder["run/channels.npy"], "--antennas", "2,2,2", "--json").Succeeded().Json;
        var scene = Tool.Run(
            "run", Quickstart, "--out", folder["scene"], "--json", "--set", "frames=5", "--set", "user.snr_db=0",
            "--set", "emulator.channel=file", "--set", $"emulator.channel_file={folder["run/channel.npy"]}").Succeeded().Json;

        Assert.Equal(capacity, (double)solved["capacity"]!, tolerance: 0.02 * capacity);
        Assert.Equal(capacity, (double)series["capacity"]!, tolerance: 0.04 * capacity);
        Assert.Equal((double)solved["capacity"]!, (double)scene["capacity"]!, tolerance: 1e-5);
        Assert.Equal([1, 6, 6], NpyReader.Read(folder["run/covariances.npy"]).Shape);
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public void A_signal_leaves_a_whole_folder_marked_interrupted(string signal)
    {
        using var process = Tool.Start("run", Quickstart, "--set", "frames=10000000", "--out", folder["run"], "--json");
        process.WaitForLines(folder["run/frames.csv"], 20);

        process.Signal(signal);
        var run = process.Finish();

        var summary = JsonNode.Parse(File.ReadAllText(folder["run/summary.json"]))!;
        Assert.Equal((130, "interrupted", "interrupted"), (run.ExitCode, (string?)run.Json["status"], (string?)summary["status"]));
        Assert.Equal((int)summary["frames"]!["used"]! + 1, File.ReadAllLines(folder["run/frames.csv"]).Length);
        Assert.InRange((double)summary["gain_share"]!, 0.9, 1);
    }

    [Fact]
    public void Init_writes_an_experiment_that_runs_and_never_overwrites()
    {
        Tool.Run("init", folder["e.toml"]).Succeeded();

        Tool.Run("run", folder["e.toml"], "--out", folder["run"], "--expect", "gain_share>0.97").Succeeded();
        Assert.Equal(2, Tool.Run("init", folder["e.toml"]).ExitCode);
    }

    public void Dispose() => folder.Dispose();

    private CommandResult Run(params string[] args) => Tool.Run(["run", Quickstart, "--out", folder["run"], .. args]);
}
