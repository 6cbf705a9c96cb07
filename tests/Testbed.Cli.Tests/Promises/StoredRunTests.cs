using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Promises;

/// <summary>Stored/ holds a folder written by each format version. They are never regenerated: every release must open them.</summary>
public sealed class StoredRunTests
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
}
