using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests;

/// <summary>examples/room.toml: networks at 2427 to 2447 MHz (+20 dB, 20%) and 2452 to 2472 MHz (+10 dB, 50%), and a spur.</summary>
public sealed class RoomCommandTests : IDisposable
{
    private static readonly string Room = Repository.File("examples/room.toml");
    private readonly TempFolder folder = new();

    [Fact]
    public void A_survey_measures_each_carrier_and_recommends_a_clear_one()
    {
        var survey = Survey("2430MHz", "2.48 GHz", "--step", "10MHz", "--dwell", "1s");

        var carriers = survey["carriers"]!.AsArray();
        double Figure(int carrier, string name) => (double)carriers[carrier]![name]!;
        Assert.Equal([2430, 2440, 2450, 2460, 2470, 2480], carriers.Select(carrier => (double)carrier!["frequency_hz"]! / 1e6));
        double[] duties = [0.2, 0.2, 0, 0.5, 0.5, 0];
        Assert.All(duties.Index(), duty => Assert.Equal(duty.Item, Figure(duty.Index, "busy_share"), 0.07));
        Assert.Equal(10, Figure(0, "burst_dbfs") - Figure(3, "burst_dbfs"), 0.5);
        Assert.Equal(193_500, Figure(2, "spur_offset_hz"), 100.0);
        Assert.Equal(2450e6, (double)survey["recommended_hz"]!);
        Assert.All(["level", "busy"], plot => Assert.True(File.Exists(folder[$"out/plots/{plot}.svg"])));
        File.Delete(folder["out/report.html"]);
        Tool.Run("report", folder["out"]).Succeeded();
        Assert.Contains("Recommended: 2450 MHz", File.ReadAllText(folder["out/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void A_coarse_step_does_not_make_the_gap_between_two_networks_look_wide()
    {
        var survey = Survey("2410MHz", "2460MHz", "--step", "5MHz");

        Assert.Equal(2420e6, (double)survey["recommended_hz"]!);
    }

    [Fact]
    public void Steady_interference_counts_as_busy_and_the_limits_are_kept()
    {
        var survey = Survey(
            "2438MHz", "2446MHz", "--step", "2MHz", "--dwell", "20ms", "--set", "limits.max_frequency=2443MHz",
            "--set", "emulator.interferer={ frequency = 2.439e9, bandwidth = 4e6, level_db = 10 }");

        Assert.Equal([1, 1, 0, 0, 0], survey["carriers"]!.AsArray().Select(carrier => Math.Round((double)carrier!["busy_share"]!, 2)));
        Assert.Equal(2442e6, (double)survey["recommended_hz"]!);
    }

    [Theory]
    [InlineData("--from", "--from", "2.5GHz", "--to", "2.4GHz")]
    [InlineData("--to", "--from", "2.4GHz")]
    [InlineData("--step", "--from", "2.4GHz", "--to", "2.5GHz", "--step", "1Hz")]
    [InlineData("--dwell", "--from", "2.4GHz", "--to", "2.5GHz", "--dwell", "0")]
    [InlineData("frequency", "--from", "2.4GHz", "--to", "9GHz", "--set", "emulator.profile=b210")]
    public void A_bad_range_is_refused_by_name_and_leaves_no_folder(string named, params string[] options)
    {
        var result = Tool.Run(["survey", Room, "--out", folder["out"], .. options]);

        Assert.Equal(2, result.ExitCode);
        Assert.Contains(named, result.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Fact]
    public void A_run_in_the_room_plots_its_interference_and_replays_to_the_same_frames()
    {
        var run = Tool.Run("run", Room, "--out", folder["run"], "--record", "--json", "--set", "frames=60").Succeeded().Json;
        var replay = Tool.Run("replay", folder["run"], "--out", folder["replay"], "--json").Succeeded().Json;

        Assert.True(JsonNode.DeepEquals(run["frames"], replay["frames"]));
        Assert.Equal((double)run["measured_rate"]!, (double)replay["measured_rate"]!);
        Assert.All(["time", "level", "frequency"], plot => Assert.True(File.Exists(folder[$"replay/plots/interference-{plot}.svg"])));
        var stored = JsonNode.Parse(File.ReadAllText(folder["run/signals.json"]))!["interference"]!;
        Assert.Equal(20, (double)stored["bursts"]!["level_db"]!, 1.0);
        Assert.Equal(193_500, (double)Assert.Single(stored["tones"]!.AsArray())!["offset_hz"]!, 50.0);
    }

    public void Dispose() => folder.Dispose();

    private JsonNode Survey(string from, string to, params string[] options) =>
        Tool.Run(["survey", Room, "--from", from, "--to", to, "--out", folder["out"], "--json", .. options]).Succeeded().Json;
}
