using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Promises;

/// <summary>Stored/ holds a folder written by each format version. They are never regenerated: every release must open them.</summary>
public sealed class StoredFormatTests
{
    [Fact]
    public void A_format_1_run_replays_to_its_own_results()
    {
        using var folder = new TempFolder();
        var stored = Repository.File("tests/Testbed.Cli.Tests/Promises/Stored/run-1");
        var original = JsonNode.Parse(File.ReadAllText(Path.Combine(stored, "summary.json")))!;

        var replay = Tool.Run("replay", stored, "--out", folder["replay"], "--json").Succeeded().Json;

        Assert.True(JsonNode.DeepEquals(original["frames"], replay["frames"]));
        Assert.Equal((double)original["measured_rate"]!, (double)replay["measured_rate"]!, tolerance: 1e-3);
        Assert.Equal((double)original["users"]![0]!["cfo_hz"]!, (double)replay["users"]![0]!["cfo_hz"]!, tolerance: 0.1);
        Assert.Equal((double)original["users"]![0]!["covariance"]![0]!["im"]![0]![1]!, (double)replay["users"]![0]!["covariance"]![0]!["im"]![0]![1]!, tolerance: 0.02);
    }

    [Fact]
    public void A_format_1_profile_is_applied_whole()
    {
        using var folder = new TempFolder();
        var stored = Repository.File("tests/Testbed.Cli.Tests/Promises/Stored/calibration-1");

        var run = Tool.Run(
            "run", Path.Combine(stored, "experiment.toml"), "--out", folder["run"], "--json",
            "--set", "frames=3", "--set", "calibration.profile=profile.json", "--set", "learner.feedback=tdd").Succeeded().Json;

        Assert.Equal(JsonNode.Parse(File.ReadAllText(Path.Combine(stored, "profile.json")))!["entries"]!.AsArray().Count, (int)run["calibration"]!["entries"]!);
    }

    [Fact]
    public void A_format_1_sweep_resumes_and_keeps_its_points()
    {
        using var folder = new TempFolder();
        var stored = Repository.File("tests/Testbed.Cli.Tests/Promises/Stored/sweep-1");
        foreach (var file in Directory.GetFiles(stored, "*", SearchOption.AllDirectories))
        {
            var copy = folder[Path.Combine("sweep", Path.GetRelativePath(stored, file))];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        var sweep = Tool.Run(
            "sweep", folder["sweep/stored.toml"], "--vary", "user.snr_db=-5,0", "--seeds", "2", "--out", folder["sweep"], "--json").Succeeded();

        Assert.Contains("2 of 4 points to run", sweep.Error, StringComparison.Ordinal);
        Assert.Equal(4, (int)sweep.Json["completed"]!);
        var rate = JsonNode.Parse(File.ReadAllText(Path.Combine(stored, "points/00002.json")))!["rate"]!.ToJsonString();
        Assert.Contains(rate, File.ReadAllLines(folder["sweep/sweep.csv"])[3], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("run-1", "Sum rate")]
    [InlineData("calibration-1", "reciprocity")]
    public void A_format_1_folder_still_gives_its_report(string name, string content)
    {
        using var folder = new TempFolder();
        foreach (var file in Directory.GetFiles(Repository.File($"tests/Testbed.Cli.Tests/Promises/Stored/{name}")))
        {
            File.Copy(file, folder[Path.GetFileName(file)]);
        }

        Tool.Run("report", folder.Path).Succeeded();

        Assert.Contains(content, File.ReadAllText(folder["report.html"]), StringComparison.Ordinal);
    }
}
