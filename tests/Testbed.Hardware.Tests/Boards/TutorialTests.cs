using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Testbed.Hardware.Tests.Boards;

/// <summary>docs/tutorial.md, command by command. Emulated boards stand in for the lab's radios.</summary>
public sealed partial class TutorialTests : IDisposable
{
    private const string OnTheAir = "--transmit";
    private readonly TempFolder folder = new();

    [Fact]
    public void Every_step_runs_and_shows_what_the_text_says()
    {
        EmulatedBoards.Require();
        foreach (var groups in Snippet().Matches(File.ReadAllText(Repository.File("docs/tutorial.md"))).Select(match => match.Groups))
        {
            Follow(groups["language"].Value, groups["code"].Value);
        }

        Assert.True(LowestGain("first") > 0.5);
        Assert.True(LowestGain("mine") > 0.5);
        Assert.True(LowestGain("calibrated") > 0.5);
        Assert.True(LowestGain("lab") > 0.2);
        Assert.Equal("mxl-track", (string?)Trials("walking").MaxBy(trial => (double)trial!["gain"]!)!["algorithm"]);
        string[] made = ["runs/calibration/report.html", "runs/lab-iwf/report.html", "snr/plots/rate.svg", "snr/plots/differences.csv", "snr.mat"];
        Assert.All(made, file => Assert.True(File.Exists(folder[file]), file));
    }

    public void Dispose() => folder.Dispose();

    [GeneratedRegex(@"```(?<language>\w+)\n(?<code>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Snippet();

    private JsonArray Trials(string run) => JsonNode.Parse(File.ReadAllText(folder[$"runs/{run}/summary.json"]))!["trials"]!.AsArray();

    private double LowestGain(string run) => (double)Trials(run)[0]!["gain_interval"]![0]!;

    private void Follow(string language, string code)
    {
        if (language == "toml")
        {
            folder.Write("lab.toml", code);
            return;
        }

        using var shell = code.Contains(OnTheAir, StringComparison.Ordinal)
            ? EmulatedBoards.Rehearse(folder.Path, "lab.toml", "--", "bash", "-ec", code)
            : EmulatedBoards.Shell(folder.Path, code);
        var result = shell.Finish().Succeeded();

        Assert.DoesNotContain("inconclusive", result.Out, StringComparison.Ordinal);
        Assert.DoesNotContain("NOT verified", result.Out, StringComparison.Ordinal);
    }
}
