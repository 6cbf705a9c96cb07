using System.Text.Json.Nodes;
using Json.Schema;

namespace Testbed.Cli.Tests;

public sealed class ReplayCommandTests : IDisposable
{
    private static readonly string Quickstart = Repository.File("examples/quickstart.toml");
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("examples/quickstart.toml", false)]
    [InlineData("examples/faults.toml", true)]
    [InlineData("examples/walking.toml", false)]
    public void A_moved_recording_replays_to_the_bit(string experiment, bool dropsFrames)
    {
        var run = Tool.Run("run", Repository.File(experiment), "--set", "frames=90", "--record", "--out", folder["first"], "--json").Succeeded().Json;
        Directory.Move(folder["first"], folder["run"]);

        var replay = Replay().Json;

        Assert.Equal(dropsFrames, (int)run["frames"]!["dropped"]! > 0);
        Assert.Equal(("estimate", "samples"), ((string?)replay["scored_on"], (string?)replay["replay"]!["mode"]));
        Assert.All(["frames", "measured_rate"], key => Assert.True(JsonNode.DeepEquals(run[key], replay[key]), key));
        Assert.All(["channels.npy", "covariances.npy"], file => Assert.Equal(File.ReadAllBytes(folder[$"run/{file}"]), File.ReadAllBytes(folder[$"replay/{file}"])));
        Assert.Equal(Estimates("run"), Estimates("replay"));
    }

    [Fact]
    public void A_recording_is_valid_SigMF_that_inspect_reads()
    {
        Record("--set", "record.datatype=ci16", "--set", "emulator.faults=packet-loss");

        var inspected = Tool.Run("inspect", folder["run/recording.sigmf-meta"], "--json").Succeeded().Json;

        Assert.Equal(("ci16_le", 4), ((string?)inspected["datatype"], (int)inspected["channels"]!));
        Assert.InRange((double)Replay().Json["gain_share"]!, 0.95, 1);
        Assert.True(JsonSchema.FromFile(Repository.Shared("data/sigmf-schema/sigmf-schema.json")).Evaluate(JsonNode.Parse(File.ReadAllText(folder["run/recording.sigmf-meta"]))).IsValid);
    }

    [Fact]
    public void Changed_estimator_settings_take_effect_on_the_same_samples()
    {
        var run = Record();

        var replay = Replay("--set", "estimator.tones_per_subband=4", "--set", "estimator.data_symbols=12").Json;

        Assert.Equal((4, "samples"), ((int)replay["tones"]!, (string?)replay["replay"]!["mode"]));
        Assert.NotEqual((double)run["measured_rate"]!, (double)replay["measured_rate"]!);
        Assert.Equal((double)run["measured_rate"]!, (double)replay["measured_rate"]!, tolerance: 0.15);
    }

    [Fact]
    public void Another_learner_runs_on_the_measured_channels_and_says_so()
    {
        Record("--set", "learner.algorithm=uniform");

        var text = Tool.Run("replay", folder["run"], "--out", folder["replay"], "--set", "learner.algorithm=mxl").Succeeded().Out;

        var replay = JsonNode.Parse(File.ReadAllText(folder["replay/summary.json"]))!;
        Assert.Contains("channels measured from the recording", text, StringComparison.Ordinal);
        Assert.Equal("measured_channels", (string?)replay["replay"]!["mode"]);
        Assert.Null(replay["measured_rate"]);
        Assert.InRange((double)replay["gain_share"]!, 0.95, 1);
    }

    [Fact]
    public void What_cannot_be_replayed_is_refused_with_the_reason()
    {
        void Refused(string message, params string[] args)
        {
            var replay = Tool.Run(["replay", .. args, "--out", folder["replay"]]);
            Assert.Equal(2, replay.ExitCode);
            Assert.Contains(message, replay.Error, StringComparison.Ordinal);
        }

        Record();
        Refused("cannot change what was sent", folder["run"], "--set", "user.0.snr_db=5");
        Refused("Did you mean estimator.data_symbols", folder["run"], "--set", "estimator.data_symbol=5");
        Refused("is not a run folder", folder.Path);
        using (var data = File.OpenWrite(folder["run/recording.sigmf-data"]))
        {
            data.Write(new byte[8]);
        }

        Refused("sha512", folder["run"]);
        File.Delete(folder["run/recording.sigmf-meta"]);
        Refused("--record", folder["run"]);
        File.WriteAllText(folder["run/run.json"], """{ "format": 2 }""");
        Refused("Upgrade Testbed", folder["run"]);
    }

    [Fact]
    public void After_kill_9_every_whole_frame_on_disk_replays()
    {
        using var process = Tool.Start("run", Quickstart, "--set", "frames=3000", "--record", "--out", folder["run"]);
        process.WaitForLines(folder["run/recording.sigmf-journal"], 30);
        process.Signal("KILL");
        process.Finish();

        AssertReplaysAllWholeFrames();
    }

    [Fact]
    public void After_a_full_disk_the_run_ends_whole_and_every_whole_frame_replays()
    {
        // The disk is a small tmpfs in a mount namespace, filled once the recording is under way.
        const string Script = """
            mount -t tmpfs -o size=400m disk disk || exit 77
            dotnet "$1" run "$2" --set frames=1500 --record --out disk/run --json &
            until [ "$(cat disk/run/recording.sigmf-journal 2>/dev/null | wc -l)" -gt 30 ]; do sleep 0.01; done
            kill -STOP $!; cat /dev/zero > disk/filler 2>/dev/null; kill -CONT $!
            wait $!; code=$?; cp -r disk/run run; exit $code
            """;
        Directory.CreateDirectory(folder["disk"]);
        using var process = new ChildProcess(new("unshare", ["--mount", "--map-root-user", "sh", "-c", Script, "sh", Tool.Assembly, Quickstart]) { WorkingDirectory = folder.Path });
        var run = process.Finish();
        Assert.SkipWhen(run.ExitCode == 77 || run.Error.StartsWith("unshare:", StringComparison.Ordinal), "No mount namespace can be made here.");

        Assert.Contains("recording ended early", run.Error, StringComparison.Ordinal);
        Assert.Equal(1500, (int)JsonNode.Parse(File.ReadAllText(folder["run/summary.json"]))!["frames"]!["used"]!);
        AssertReplaysAllWholeFrames();
    }

    [Fact]
    public void A_recording_that_cannot_fit_is_refused_before_the_run()
    {
        var run = Tool.Run("run", Quickstart, "--set", "frames=100000000", "--set", "frame.period=1", "--record", "--out", folder["run"]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("free", run.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["run"]));
    }

    [Fact]
    public void Capture_records_the_receivers_alone_with_their_gaps()
    {
        var capture = Tool.Run(
            "capture", Quickstart, "--duration", "300ms", "--channels", "2", "--datatype", "ci16", "--out", folder["noise"], "--json",
            "--set", "emulator.faults=packet-loss:at=0", "--set", "emulator.profile=limesdr").Succeeded().Json;

        var inspected = Tool.Run("inspect", folder["noise.sigmf-meta"], "--json").Succeeded().Json;
        Assert.Equal((2, 1e6), ((int)inspected["channels"]!, (double)inspected["sample_rate"]!));
        Assert.InRange((int)capture["gaps"]!, 1, 30);
        Assert.InRange((long)inspected["samples_per_channel"]!, 200_000, 299_999);
        Assert.Equal("rx0", (string?)Assert.Single(capture["radios"]!.AsArray())!["name"]);
    }

    public void Dispose() => folder.Dispose();

    private void AssertReplaysAllWholeFrames()
    {
        var frames = File.ReadAllText(folder["run/recording.sigmf-journal"]).Split('\n')[..^1].Select(line => JsonNode.Parse(line)!["annotations"]).OfType<JsonNode>().ToList();
        var first = (long)frames[0]["testbed:global_index"]!;
        var (samples, burst, period) = (new FileInfo(folder["run/recording.sigmf-data"]).Length / 32, (long)frames[0]["testbed:global_count"]!, 5000);
        var whole = frames.Count(frame => (long)frame["testbed:global_index"]! - first + burst <= samples);

        var used = (int)Replay().Json["frames"]!["used"]!;

        Assert.True((long)frames[^1]["testbed:global_index"]! - first + period + burst > samples, "A whole frame has no annotation.");
        Assert.InRange(used, Math.Max(whole, 10), whole + 1);
        var common = Math.Min(used, Estimates("run").Length - 1);
        Assert.Equal(Estimates("run")[..common], Estimates("replay")[..common]);
    }

    /// <summary>Each frame's number, time, status, measured rate and first user's link, as written.</summary>
    private string[] Estimates(string run) =>
        [.. File.ReadLines(folder[$"{run}/frames.csv"]).Select(line => line.Split(',')).Select(cells => string.Join(',', [.. cells[..3], .. cells[7..11], .. cells[12..15]]))];

    private JsonNode Record(params string[] args) => Tool.Run(["run", Quickstart, "--set", "frames=60", "--record", "--out", folder["run"], "--json", .. args]).Succeeded().Json;

    private CommandResult Replay(params string[] args) => Tool.Run(["replay", folder["run"], "--out", folder["replay"], "--json", .. args]).Succeeded();
}
