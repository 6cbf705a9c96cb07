using System.Text.Json.Nodes;
using Testbed.Captures.Npy;
using Testbed.Mimo;

namespace Testbed.Cli.Tests.Sweeps;

public sealed class SweepCommandTests : IDisposable
{
    private const string Small = "frames = 12\nreceiver = [{ antennas = 2 }]\nuser = [{ count = 2, antennas = 2 }]\n";

    // At −60 dB no user is heard, so points 0 to 3 fail.
    private static readonly string[] Grid = ["--vary", "user.snr_db=-60,0..5:5", "--vary", "learner.algorithm=mxl,iwf", "--seeds", "2"];
    private readonly TempFolder folder = new();
    private readonly string experiment;

    public SweepCommandTests() => experiment = folder.Write("small.toml", Small);

    [Fact]
    public void A_row_is_what_run_gives_and_a_failed_point_is_a_row_with_its_error()
    {
        var sweep = Sweep("one", "--json");
        var run = Tool.Run("run", experiment, "--set", "user.snr_db=5", "--set", "learner.algorithm=mxl", "--set", "seed=2", "--out", folder["run"], "--json").Succeeded().Json;

        var rows = Table("one").Split('\n');
        Assert.Equal((1, 8, "[0,1,2,3]"), (sweep.ExitCode, (int)sweep.Json["completed"]!, sweep.Json["failed"]!.ToJsonString()));
        Assert.StartsWith("point,user.snr_db,learner.algorithm,seed,status,scored_on,simulated,gain_share,rate,uniform_rate,capacity,measured_rate,frames_used,frames_dropped,error,", rows[0], StringComparison.Ordinal);
        Assert.Matches("^2,-60,iwf,1,failed,truth,true,,,,,,0,0,\".*cannot be heard", rows[3]);
        Assert.StartsWith($"9,5,mxl,2,completed,truth,true,{run["gain_share"]},{run["rate"]},{run["uniform_rate"]},{run["capacity"]},{run["measured_rate"]},12,0,,", rows[10], StringComparison.Ordinal);
        Assert.Contains("algorithm = iwf", File.ReadAllText(folder["one/sweep.svg"]), StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(folder["one"], "report.html", SearchOption.AllDirectories));
    }

    [Fact]
    public void Shards_under_GNU_parallel_give_the_table_of_one_machine()
    {
        Sweep("one", "--jobs", "1");
        using var shards = new ChildProcess(new(NativeSoapy.Program("parallel"), ["--will-cite", "-j3", "-q", "dotnet", Tool.Assembly, "sweep", experiment, .. Grid, "--out", folder["shared"], "--shard", "{}/3", ":::", "1", "2", "3"]));

        shards.Finish();

        Assert.Equal(File.ReadAllBytes(folder["one/sweep.csv"]), File.ReadAllBytes(folder["shared/sweep.csv"]));
        Assert.Equal(12, Directory.GetDirectories(folder["shared/runs"]).Length);
    }

    [Fact]
    public void Separate_shards_merge_to_the_table_of_one_machine_and_missing_points_are_named()
    {
        Sweep("one");
        Sweep("a", "--shard", "1/2");
        Directory.CreateDirectory(folder["elsewhere"]);
        Tool.Run(["sweep", folder.Write("elsewhere/small.toml", $"# The other machine's copy.\n{Small}"), .. Grid, "--shard", "2/2", "--out", folder["b"]]);

        var partial = Tool.Run("sweep", "--merge", folder["b"], "--out", folder["all"], "--json");
        var partialTable = Table("all");
        Tool.Run("sweep", "--merge", folder["b"], folder["a"], "--out", folder["all"]);

        Assert.Equal((1, "[0,2,4,6,8,10]"), (partial.ExitCode, partial.Json["missing"]!.ToJsonString()));
        Assert.Contains("point 10 (user.snr_db=5, learner.algorithm=iwf, seed=1)", partial.Error, StringComparison.Ordinal);
        Assert.Contains("\n10,5,iwf,1,missing,", partialTable, StringComparison.Ordinal);
        Assert.Equal(Table("one"), Table("all"));
        Assert.Equal(File.ReadAllText(folder["one/sweep.svg"]), File.ReadAllText(folder["all/sweep.svg"]));

        folder.Write("a/points/00004.json", """{"format": 1, "status": "completed", "rate": 1}""");
        Refused(Tool.Run("sweep", "--merge", folder["a"], folder["one"], "--out", folder["clash"]), "different results for point 4");
        Assert.False(Directory.Exists(folder["clash"]));
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("KILL", 137)]
    public void A_stopped_sweep_resumes_without_repeating_or_losing_anything(string signal, int exitCode)
    {
        string[] sweep = ["sweep", experiment, "--vary", "frames=5,600", "--jobs", "1", "--out"];
        Tool.Run([.. sweep, folder["whole"]]).Succeeded();
        using var process = Tool.Start([.. sweep, folder["stopped"]]);
        process.WaitForLines(folder["stopped/runs/00001/frames.csv"], 2);
        process.Signal(signal);
        Assert.Equal(exitCode, process.Finish().ExitCode);

        var resumed = Tool.Run([.. sweep, folder["stopped"]]).Succeeded();

        Assert.StartsWith("1 of 2 points to run", resumed.Error, StringComparison.Ordinal);
        Assert.Equal(Table("whole"), Table("stopped"));
        Assert.Equal(["00000", "00001", "00001.attempt1"], Directory.GetDirectories(folder["stopped/runs"]).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void A_folder_made_for_something_else_is_refused()
    {
        CommandResult Once(params string[] args) => Tool.Run(["sweep", experiment, "--out", folder["one"], .. args]);
        Once("--reports").Succeeded();
        Tool.Run("sweep", experiment, "--set", "frames=13", "--out", folder["two"]).Succeeded();

        Assert.True(File.Exists(folder["one/runs/00000/report.html"]));
        Refused(Once("--vary", "user.snr_db=0,5"), "another grid");
        Refused(Tool.Run("sweep", "--merge", folder["one"], folder["two"], "--out", folder["both"]), "is no shard of");
        Refused(Tool.Run("sweep", experiment, "--out", folder.Path), "neither empty nor a sweep folder");
        folder.Write("small.toml", Small + "learner.algorithm = 'swf'");
        Refused(Once(), "another experiment");
        var manifest = JsonNode.Parse(File.ReadAllText(folder["one/sweep.json"]))!;
        manifest["format"] = 3;
        folder.Write("one/sweep.json", manifest.ToJsonString());
        Refused(Once(), "sweep.json has format 3, newer");
    }

    [Fact]
    public void A_changed_channel_file_is_a_changed_experiment()
    {
        string[] sweep = ["sweep", experiment, "--set", $"emulator.channel_file={folder["h.npy"]}", "--out", folder["one"]];
        void Save(double gain)
        {
            File.Delete(folder["h.npy"]);
            using var file = new NpyWriter(folder["h.npy"], 4);
            file.Append(new ComplexMatrix(2, 4) { [0, 0] = gain, [1, 1] = 1, [0, 2] = 1, [1, 3] = 1 });
        }

        Save(1);
        Tool.Run(sweep).Succeeded();
        Save(2);

        Refused(Tool.Run(sweep), "another experiment");
    }

    [Theory]
    [InlineData("point 1 (learner.algorithm=nope, seed=1)", "--vary", "learner.algorithm=mxl,nope")]
    [InlineData("Did you mean user.0.snr_db", "--vary", "user.snr_dbb=1,2")]
    [InlineData("point 1 (radio.frequency=9 GHz", "--vary", "radio.frequency=2 GHz,9 GHz", "--set", "emulator.profile=b210")]
    [InlineData("--transmit", "--vary", "user.0.device=driver=uhd", "--set", "user.count=1", "--set", "receiver.device=driver=lime")]
    [InlineData("absent.json", "--vary", "calibration.profile=none,absent.json")]
    [InlineData("cannot hear each other", "--vary", "receiver.device=driver=testbed")]
    [InlineData("use --seeds", "--vary", "seed=1,2")]
    [InlineData("both --set and --vary", "--vary", "frames=5,6", "--set", "Frames=7")]
    [InlineData("user.0.snr_db would have no effect", "--vary", "user.snr_db=0,5", "--set", "user.0.snr_db=9")]
    [InlineData("user.0.snr_db would have no effect", "--vary", "user.0.snr_db=0,5", "--vary", "user.*.snr_db=1,2")]
    [InlineData("The limits are", "--vary", "frames=1..1000", "--seeds", "101")]
    [InlineData("I from 1 to N", "--shard", "0/2")]
    [InlineData("--merge runs nothing", "--merge", "other")]
    public void A_mistake_anywhere_in_the_grid_is_refused_before_any_point_runs(string message, params string[] args)
    {
        Refused(Tool.Run(["sweep", experiment, "--out", folder["one"], .. args]), message);

        Assert.False(Directory.Exists(folder["one"]));
    }

    public void Dispose() => folder.Dispose();

    private static void Refused(CommandResult tool, string message)
    {
        Assert.Contains(message, tool.Error, StringComparison.Ordinal);
        Assert.Equal(2, tool.ExitCode);
    }

    private CommandResult Sweep(string name, params string[] args) => Tool.Run(["sweep", experiment, .. Grid, "--out", folder[name], .. args]);

    private string Table(string name) => File.ReadAllText(folder[$"{name}/sweep.csv"]);
}
