namespace Testbed.Hardware.Tests.Boards;

/// <summary>UHD aborts its process when a board goes. Every command must still end whole.</summary>
public sealed class UhdMishaps : IDisposable
{
    private const string Unplugged = "unplugged";
    private const string LongRun = Bench.Run + " --set frames=20000";
    private readonly Bench bench = new("b210");

    [Fact]
    public void An_unplugged_receiver_leaves_a_whole_run_that_replays_and_names_the_user_that_may_be_emitting()
    {
        var result = bench.Disturb(LongRun + " --record", bench.Unplug(1, "gone"), lines: 400);

        bench.AssertFailedWhole(result, $"{Unplugged}.*user0 could not be released, and may still be emitting");
        Assert.Equal("failed", (string?)result.Json["status"]);
        Assert.InRange((double)bench.Truth["gain_share"]!, 0.98, 1.0001);
        Assert.False(File.Exists(bench.Folder[$"{Bench.RunFolder}/recording.sigmf-journal"]));
        string[] replay = [EmulatedBoards.Tool, "replay", bench.Folder[Bench.RunFolder], "--out", bench.Folder["replay"], "--json"];
        Assert.InRange((int)ChildProcess.Run(new("dotnet", replay)).Succeeded().Json["frames"]!["used"]!, 100, 20_000);
    }

    [Fact]
    public void A_capture_keeps_what_it_had()
    {
        var command = "capture lab.toml --duration 60s --datatype ci16 --out air --json";
        var result = bench.Disturb(command, bench.Unplug(1, "gone"), "air.sigmf-data", lines: 1000);

        Assert.Equal(1, result.ExitCode);
        Assert.Contains(Unplugged, (string?)result.Json["error"]);
        Assert.Equal(new FileInfo(bench.Folder["air.sigmf-data"]).Length, 8 * (long)result.Json["samples_per_channel"]!);
        Assert.Equal((long)result.Json["samples_per_channel"]!, (long)bench.Read("air.sigmf-meta")["global"]!["testbed:samples"]!);
    }

    [Fact]
    public void A_survey_keeps_the_carriers_that_it_had_heard()
    {
        const int LinesOfAFewCarriers = 80;
        var command = "survey lab.toml --from 2.4GHz --to 2.5GHz --out out --json";
        var result = bench.Disturb(command, bench.Unplug(1, "gone"), "out/survey.json", LinesOfAFewCarriers);

        var stored = bench.Read("out/survey.json");
        Assert.Equal(1, result.ExitCode);
        Assert.Matches($"error: .*{Unplugged}", result.Error);
        Assert.Equal("failed", (string?)stored["status"]);
        Assert.InRange(stored["carriers"]!.AsArray().Count, 1, 100);
        Assert.Equal(stored.ToJsonString(), result.Json.ToJsonString());
        Assert.Contains(Unplugged, File.ReadAllText(bench.Folder["out/report.html"]));
    }

    [Fact]
    public void A_calibration_keeps_the_steps_that_passed()
    {
        var command = "calibrate lab.toml --transmit --only dc,link --set calibration.link_repeats=1000 --out out --json";
        var unplug = bench.Unplug(1, "gone");
        void UnplugDuringTheSoundings()
        {
            Thread.Sleep(3000);
            unplug();
        }

        var result = bench.Disturb(command, UnplugDuringTheSoundings, "out/profile.json", lines: 1);

        Assert.Equal(1, result.ExitCode);
        Assert.Equal(["pass", "fail"], bench.Read("out/calibration.json")["steps"]!.AsArray().Select(step => (string?)step!["status"]));
        Assert.Matches(@"(?s)unplugged.*steps that passed \(dc\) are kept.*--only link", result.Error);
        Assert.True(File.Exists(bench.Folder["out/report.html"]));
    }

    [Fact]
    public void A_sweep_keeps_its_points_and_says_how_to_go_on()
    {
        var command = "sweep lab.toml --transmit --vary frames=20,20000,30 --out sweep --json";
        var result = bench.Disturb(command, bench.Unplug(2, "gone"), "sweep/runs/00001/frames.csv", lines: 2);

        bench.AssertFailedWhole(result, Unplugged, "sweep/runs/00001");
        Assert.Equal(1, (int)result.Json["completed"]!);
        Assert.Contains(1, result.Json["failed"]!.AsArray().Select(point => (int)point!));
        Assert.True(File.Exists(bench.Folder["sweep/sweep.csv"]));
    }

    public void Dispose() => bench.Dispose();
}
