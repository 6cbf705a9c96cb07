using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.Files;

/// <summary>Every case of tests/data/misread/expected.json: files that are easy to misread, with their right answers.</summary>
public sealed class MisreadTests : IDisposable
{
    private static readonly JsonArray Cases = JsonNode.Parse(File.ReadAllText(Repository.Data("misread/expected.json")))!.AsArray();

    private readonly TempFolder folder = new();

    public static TheoryData<string> Names => [.. Cases.Select(entry => (string)entry!["name"]!)];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_case_gives_its_right_answer(string name)
    {
        var entry = Cases.Single(entry => (string?)entry!["name"] == name)!;
        var right = entry["right"]!.AsObject();
        string[] command = [.. ((string)entry["command"]!).Split(' ').Skip(1).Select(InData)];
        if (command[0] == "run")
        {
            command = [.. command, "--out", folder["run"]];
        }

        if (name.StartsWith("One channel after the other", StringComparison.Ordinal))
        {
            // Nothing in a raw file states its layout, so the command as it stands can only point to the option.
            Assert.Contains("--layout sequential", Tool.Run(command).Succeeded().Error, StringComparison.Ordinal);
            command = [.. command, "--layout", "sequential"];
        }

        var run = Tool.Run(command);
        foreach (var (key, expected) in right.Where(field => field.Key != "tolerance"))
        {
            Check(run, command, key, expected!, (double?)right["tolerance"]);
        }
    }

    [Fact]
    public void A_comment_may_be_in_any_code_page()
    {
        byte[] comment = [(byte)'#', .. Enumerable.Range(128, 128).Select(code => (byte)code), (byte)'\n'];
        File.WriteAllBytes(folder["a.toml"], [.. comment, .. File.ReadAllBytes(Repository.Data("misread/windows-1252.toml"))]);

        var check = Tool.Run("run", folder["a.toml"], "--check").Succeeded();

        Assert.DoesNotContain("UTF-8", check.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1251, "name = \"опыт\"", 0)]
    [InlineData(936, "name = \"实验\"", 0)]
    [InlineData(949, "name = \"실험\"", 0)]
    [InlineData(932, "name = \"表示\"", 2)]
    [InlineData(1251, "emulator.channel_file = \"канал.npy\"", 2)]
    public void A_value_in_another_code_page_is_met_with_the_remedy(int codePage, string line, int exitCode)
    {
        var encoding = System.Text.CodePagesEncodingProvider.Instance.GetEncoding(codePage)!;
        File.WriteAllBytes(folder["a.toml"], encoding.GetBytes($"{line}\n[[receiver]]\n[[user]]\n"));

        var check = Tool.Run("run", folder["a.toml"], "--check");

        Assert.Equal(exitCode, check.ExitCode);
        Assert.Matches("a.toml:1: .*not UTF-8.*ave it as UTF-8", check.Error);
    }

    [Theory]
    [InlineData("--channel=rayleigh --receive-antennas=1 --antennas=1")]
    [InlineData("--channel=rayleigh --receive-antennas=4 --antennas=2 --correlation=high")]
    [InlineData("--channel=epa --tones=2 --receive-antennas=2 --antennas=2")]
    public void Every_seeds_time_average_under_Jakes_fading_is_the_models_mean(string channel)
    {
        double Rate(string fading, int seed) => (double)Tool.Run(
            ["solve", .. channel.Split(' '), fading, $"--seed={seed}", "--algorithm=uniform", "--iterations=8000",
                "--json"]).Json["uniform_rate"]!;
        var mean = Rate("--coherence-frames=1", 1);

        Assert.All(Enumerable.Range(1, 3), seed => Assert.Equal(mean, Rate("--speed-mps=15", seed), 0.025 * mean));
    }

    private static string InData(string word)
    {
        var path = Repository.Data($"misread/{word}");
        return File.Exists(path) || File.Exists($"{path}.sigmf-meta") ? path : word;
    }

    private static void Check(CommandResult run, string[] command, string key, JsonNode expected, double? tolerance)
    {
        switch (key)
        {
            case "warning":
                Assert.Contains((string)expected!, run.Succeeded().Error, StringComparison.Ordinal);
                break;
            case "message":
                Assert.Equal(2, run.ExitCode);
                Assert.Matches("channel_file .* -120 dB.*channel_normalize", run.Error);
                Assert.DoesNotContain("cable", run.Error, StringComparison.Ordinal);
                break;
            case "capacity_if_scaled_by_1e6":
                Assert.Matches(@"capacity +[1-9]\.\d+e-\d+ bit", run.Out);
                Assert.Equal((double)expected, (double)Tool.Run([.. command, "--path-loss-db=-120", "--json"]).Json["capacity"]!, 1e-6);
                break;
            case "aligned_rank":
                var eigenvalues = Numbers(run.Json["eigenvalues"]!);
                Assert.Equal((int)expected, eigenvalues.Count(value => value > 1e-6 * eigenvalues[0]));
                break;
            case "aligned_top_eigenvalue_db":
                Assert.Equal((double)expected, 10 * Math.Log10(Numbers(run.Json["eigenvalues"]!)[0]), 0.01);
                break;
            case "datatype" or "status":
                Assert.Equal((string?)expected, (string?)run.Succeeded().Json[key]);
                break;
            default:
                var within = tolerance ?? (key == "mean_power_dbfs" ? 0.01 : 1e-6);
                Assert.Equal(Numbers(expected), Numbers(run.Succeeded().Json[key]!), (a, b) => Math.Abs(a - b) <= within);
                break;
        }
    }

    private static double[] Numbers(JsonNode node) => node is JsonArray array ? [.. array.Select(item => (double)item!)] : [(double)node];
}
