using System.Security.Cryptography;
using Testbed.Cli.Output;
using Testbed.Results;

namespace Testbed.Cli.Tests;

public sealed class InputFileTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string experiment;

    public InputFileTests()
    {
        Directory.CreateDirectory(folder["originals"]);
        Tool.Run("run", Repository.File("examples/quickstart.toml"), "--set", "frames=3", "--out", folder["seed"]).Succeeded();
        File.Copy(folder["seed/channel.npy"], folder["originals/room.npy"]);
        experiment = folder.Write("originals/room.toml", """
            frames = 8
            receiver = [{ antennas = 4 }]
            user = [{ count = 3, antennas = 2 }]
            emulator = { channel_file = "room.npy", profile = "limesdr" }
            calibration = { profile = "radios.json" }
            """);
        Tool.Run("calibrate", experiment, "--only", "dc", "--out", folder["calibration"]).Succeeded();
    }

    [Fact]
    public void A_run_and_its_replay_run_again_after_a_move_with_the_originals_gone()
    {
        var run = Tool.Run("run", experiment, "--record", "--out", folder["run"], "--json").Succeeded().Json;
        var hash = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(folder["originals/room.npy"])));
        Directory.Delete(folder["originals"], recursive: true);
        Tool.Run("replay", folder["run"], "--out", folder["replay"]).Succeeded();
        var frames = File.ReadAllText(folder["run/frames.csv"]);

        Assert.Equal(hash, (string?)run["inputs"]!.AsArray().Single(input => (string?)input!["file"] == "inputs/room.npy")!["sha256"]);
        foreach (var name in new[] { "run", "replay" })
        {
            Directory.Move(folder[name], folder[$"moved-{name}"]);
            Tool.Run("run", folder[$"moved-{name}/experiment.toml"], "--out", folder[$"again-{name}"]).Succeeded();
            Assert.Equal(frames, File.ReadAllText(folder[$"again-{name}/frames.csv"]));
        }
    }

    [Fact]
    public void A_sweep_keeps_one_copy_for_all_its_points()
    {
        Tool.Run("sweep", experiment, "--vary", "user.snr_db=0,3", "--out", folder["sweep"]).Succeeded();
        Directory.Delete(folder["originals"], recursive: true);
        Directory.Move(folder["sweep"], folder["moved"]);

        Assert.Single(Directory.GetFiles(folder["moved"], "room.npy", SearchOption.AllDirectories));
        Tool.Run("run", folder["moved/runs/00001/experiment.toml"], "--out", folder["again"]).Succeeded();
        Assert.Equal(File.ReadAllText(folder["moved/runs/00001/frames.csv"]), File.ReadAllText(folder["again/frames.csv"]));
    }

    [Fact]
    public void A_file_past_the_limit_leaves_its_hash_and_a_warning()
    {
        var zeros = new byte[InputFiles.MaxCopiedBytes + 1];
        File.WriteAllBytes(folder["large.npy"], zeros);
        List<string> lines = [];
        using var log = ConsoleLog.Create(lines.Add);
        var inputs = new InputFiles(RunFolder.Create(folder["run"], "large"), log);

        inputs.Add("emulator.channel_file", folder["large.npy"]);

        Assert.Equal((null, Convert.ToHexStringLower(SHA256.HashData(zeros))), (inputs.Files[0].File, inputs.Files[0].Sha256));
        Assert.StartsWith("warning: emulator.channel_file:", lines.Single(), StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["run/inputs"]));
    }

    public void Dispose() => folder.Dispose();
}
