using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Testbed.Hardware.Tests.Boards;

/// <summary>A day in the lab, through a real driver.</summary>
public abstract class Sessions(string kind)
{
    [Fact]
    public void The_lab_guides_first_run_works_as_written_and_shows_a_gain()
    {
        var guide = File.ReadAllText(Repository.File("docs/lab.md"));
        var blocks = Regex.Match(guide, $@"(?s)this as `{kind}\.toml`.*?```toml\n(.*?)```.*?```sh\n(.*?)```").Groups;
        using var folder = new TempFolder();
        folder.Write($"{kind}.toml", blocks[1].Value);

        using var process = EmulatedBoards.Rehearse(folder.Path, $"{kind}.toml", "--", "bash", "-ec", blocks[2].Value);
        var result = process.Finish().Succeeded();

        var run = Directory.GetDirectories(folder["runs"]).Single();
        var truth = JsonNode.Parse(File.ReadAllText(Path.Combine(run, "rehearsal.json")))!;
        Assert.InRange((double)truth["gain_share"]!, 0.98, 1.0001);
        Assert.InRange((double)truth["rate"]! / (double)truth["uniform_rate"]!, 1.3, 2);

        // What the run reports agrees with the truth: its score on the estimate, and its gain as measured against uniform frames.
        var summary = JsonNode.Parse(File.ReadAllText(Path.Combine(run, "summary.json")))!;
        Assert.Equal((double)truth["gain_share"]!, (double)summary["gain_share"]!, 0.02);
        Assert.InRange((double)summary["trials"]![0]!["gain"]! / ((double)truth["rate"]! - (double)truth["uniform_rate"]!), 0.9, 1.1);
        Assert.Matches(@"emulated-\w+, 1 MS/s\n.*at (2450|2449\.9999\d\d|2450\.0000\d\d) MHz", result.Out);
        Assert.DoesNotMatch(@"\[INFO\]|driver: .*(calibrat|clock rate \d)|(^|\n)[OULD]+(frame|\n)", result.Error);
    }

    [Fact]
    public void A_stall_of_the_host_costs_frames_and_not_the_run()
    {
        // B210s can share a reference, so two of them form an array, which must come out of the stall still aligned.
        using var bench = new Bench(kind, users: 2, receivers: kind == "b210" ? 2 : 1) { SnrDb = -5 };
        var result = bench.Disturb(Bench.Run + " --set frames=400", () =>
        {
            bench.Signal("STOP", toWorker: true);
            Thread.Sleep(600);
            bench.Signal("CONT", toWorker: true);
        });

        Assert.InRange((int)result.Succeeded().Json["frames"]!["dropped"]!, 1, 300);
        Assert.Null(result.Json["events"]!["dropped_channel_misaligned"]);
        Bench.AssertLearned(bench.Truth);
        bench.AssertReleased();
    }

    [Fact]
    public void A_capture_holds_the_scenes_noise()
    {
        using var bench = new Bench(kind);
        bench.SnrDb = -40;
        var summary = bench.Finish("capture lab.toml --duration 200ms --out noise --json").Succeeded().Json;
        var figures = ChildProcess.Run(new("dotnet", [EmulatedBoards.Tool, "inspect", bench.Folder["noise.sigmf-meta"], "--json"])).Json;

        // The rehearsal puts noise and users together at -25 dBFS.
        Assert.All(figures["mean_power_dbfs"]!.AsArray(), power => Assert.Equal(-25, (double)power!, 0.3));
        Assert.True((long)summary["samples_per_channel"]! == 200_000 || (int)summary["gaps"]! > 0);
    }
}

public sealed class UhdSessions() : Sessions("b210");

public sealed class LimeSessions() : Sessions("lime");
