using System.Text.Json.Nodes;
using Testbed.Emulator;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Mimo.Rates;

namespace Testbed.Cli.Tests;

[Collection(nameof(WallClock))]
public sealed class ModuleRunTests : IDisposable
{
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("b210", false)]
    [InlineData("b210", true)]
    [InlineData("limesdr", false)]
    [InlineData("limesdr", true)]
    public void The_loop_converges_in_real_time_through_libSoapySDR(string profile, bool pps)
    {
        string[] settings = [$"emulator.profile={profile}", "frames=200", .. pps ? ["radio.clock_source=external", "radio.time_source=external"] : Array.Empty<string>()];

        var summary = Run(settings).Succeeded().Json;

        Assert.Equal("estimate", (string?)summary["scored_on"]);
        Assert.InRange((double)summary["gain_share"]!, 0.95, 1);
        Assert.InRange(TrueGainShare(summary, settings), 0.95, 1);
    }

    [Fact]
    public void Faults_are_survived_on_the_wall_clock_and_the_recording_replays()
    {
        var summary = Run(["emulator.profile=limesdr", "emulator.faults=packet-loss:rate=0.05,silence@user1:frame=30:for=0.15", "frames=250"], "--record").Succeeded().Json;

        var replay = Tool.Run("replay", folder["run"], "--out", folder["replay"], "--json").Succeeded().Json;

        Assert.True((int)summary["events"]!["dropped_gap"]! > 0 && (int)summary["events"]!["user_reacquired"]! > 0);
        Assert.True(JsonNode.DeepEquals(summary["users"]![1]!["covariance"], replay["users"]![1]!["covariance"]));
    }

    [Fact]
    public void An_unplugged_receiver_fails_the_run_by_name()
    {
        var run = Run(["emulator.profile=b210", "emulator.faults=unplug@rx0:frame=30"]);

        Assert.Equal((1, "failed"), (run.ExitCode, (string?)run.Json["status"]));
        Assert.Contains("error: rx0", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_sweep_takes_module_points_in_turn_beside_emulated_ones()
    {
        NativeSoapy.Require();
        using var process = Tool.Start("sweep", Quickstart, "--vary", "emulator.module=false,true", "--seeds", "2", "--set", "frames=60", "--out", folder["sweep"]);

        var order = process.Finish().Succeeded().Error;

        Assert.Matches(@"(?s)1/4 point 2 .*\n2/4 point 3 ", order);
        Assert.Equal(["truth", "truth", "estimate", "estimate"], File.ReadLines(folder["sweep/sweep.csv"]).Skip(1).Select(row => row.Split(',')[4]));
    }

    public void Dispose() => folder.Dispose();

    /// <summary>Scores the run's covariances on the channel that the same seed gives in this process.</summary>
    private static double TrueGainShare(JsonNode summary, string[] settings)
    {
        var radios = new EmulatedRadios(ExperimentDocument.Load(Quickstart, settings));
        var layout = new UplinkLayout(4, [2, 2, 2], [.. Enumerable.Repeat(new Tone(0, 1.0 / 8), 8)]);
        var (channels, q, rates) = (new ChannelSet(layout), new CovarianceProfile(layout), new RateCalculator(layout));
        for (var tone = 0; tone < 8; tone++)
        {
            radios.Truth.Channel(0, (tone - 3.5) * 1e5, channels[tone]);
        }

        for (var at = 0; at < 12; at++)
        {
            var (user, row, column) = (at / 4, at / 2 % 2, at % 2);
            var given = summary["users"]![user]!["covariance"]![0]!;
            q[user, 0][row, column] = new((double)given["re"]![row]![column]!, (double)given["im"]![row]![column]!);
        }

        return GainShare.Of(rates.SumRate(channels, q), rates.UniformRate(channels), new CapacitySolver(layout).Solve(channels).Rate)!.Value;
    }

    private CommandResult Run(string[] settings, params string[] args)
    {
        NativeSoapy.Require();
        using var process = Tool.Start(["run", Quickstart, "--out", folder["run"], "--json", "--set", "emulator.module=true", .. settings.SelectMany(setting => new[] { "--set", setting }), .. args]);
        return process.Finish();
    }
}
