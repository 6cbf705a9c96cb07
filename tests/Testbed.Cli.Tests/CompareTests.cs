using System.Text.Json.Nodes;
using Testbed.Results;

namespace Testbed.Cli.Tests;

public sealed class CompareTests : IDisposable
{
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private readonly TempFolder folder = new();

    [Fact]
    public void The_terminal_and_the_report_lead_with_the_gain_and_a_replay_measures_it_again()
    {
        var run = Tool.Run("run", Quickstart, "--compare", "Uniform,iwf", "--record", "--out", folder["run"], "--expect", "trials.0.gain>0.3").Succeeded();
        var replay = Tool.Run("replay", folder["run"], "--out", folder["replay"], "--json").Succeeded().Json;
        var other = Tool.Run("replay", folder["run"], "--compare", "uniform,swf", "--out", folder["other"], "--json").Succeeded().Json;

        var verdict = run.Out.Split('\n')[0];
        Assert.Matches(@"^mxl achieved 3\.\d\d bit/s/Hz, 0\.\d\d more than uniform power \(95% interval 0\.\d\d to 0\.\d\d\)\.$", verdict);
        Assert.Contains($"class=\"verdict\">{verdict}<", File.ReadAllText(folder["run/report.html"]), StringComparison.Ordinal);
        Assert.Contains("iwf", File.ReadAllText(folder["run/plots/achieved_rate.svg"]), StringComparison.Ordinal);
        var stored = JsonNode.Parse(File.ReadAllText(folder["run/summary.json"]))!;
        Assert.All([0, 1, 2], trial => Assert.True(JsonNode.DeepEquals(stored["trials"]![trial]!["gain_interval"], replay["trials"]![trial]!["gain_interval"])));
        Assert.Equal("swf", (string?)other["trials"]![2]!["algorithm"]);
        Assert.Null(other["trials"]![2]!["achieved_rate"]);
        Assert.Equal((double)stored["trials"]![0]!["gain"]!, (double)other["trials"]![0]!["gain"]!, tolerance: 0.01);
    }

    [Theory]
    [InlineData(0.4, 0.31, 0.49, "0.40 more than uniform power (95% interval 0.31 to 0.49)")]
    [InlineData(-0.4, -0.49, -0.31, "0.40 less than uniform power (95% interval 0.31 to 0.49)")]
    [InlineData(0.01, -0.02, 0.04, "0.010 (95% interval -0.020 to 0.040), is not significant")]
    public void The_verdict_says_which_way_the_difference_goes_or_that_it_is_not_significant(double gain, double low, double high, string words)
    {
        var summary = new RunSummary { Trials = [new() { Algorithm = "mxl", AchievedRate = 3, Gain = gain, GainInterval = [low, high] }] };

        Assert.Contains(words, Verdict.Of(summary), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("cannot name \"unifrom\"", "--compare", "unifrom")]
    [InlineData("names a learner twice", "--compare", "iwf,iwf")]
    [InlineData("trials are numbered from 0 to 1", "--compare", "iwf", "--expect", "trials.2.gain>0")]
    public void A_slip_is_refused_before_the_run(string message, params string[] args)
    {
        var run = Tool.Run(["run", Quickstart, "--out", folder["run"], .. args]);

        Assert.Equal((2, false), (run.ExitCode, Directory.Exists(folder["run"])));
        Assert.Contains(message, run.Error, StringComparison.Ordinal);
    }

    public void Dispose() => folder.Dispose();
}
