using System.Text.Json.Nodes;

namespace Testbed.Hardware.Tests.Boards;

/// <summary>An experiment for boards of one kind: the first receive, and the others are users, with two antennas each.</summary>
internal sealed class Bench : IDisposable
{
    public const string RunFolder = "runs/run";
    public const string Run = $"run lab.toml --transmit --json --out {RunFolder}";

    private readonly bool isLime;

    public Bench(string kind, int users = 1, int receivers = 1)
    {
        isLime = kind == "lime";
        var transmitDb = isLime ? 40 : 50;
        string Node(string table, int board, int gainDb, int reverseDb) =>
            $"[[{table}]]\ndevice = '{Device(board)}'\nchannels = [0, 1]\ngain_db = {gainDb}\nreverse_gain_db = {reverseDb}\n";
        var receiverTables = Enumerable.Range(1, receivers).Select(board => Node("receiver", board, 30, transmitDb));
        var userTables = Enumerable.Range(1 + receivers, users).Select(board => Node("user", board, transmitDb, 30));
        var reference = receivers > 1 ? "radio.clock_source = 'external'\n" : "";
        Folder.Write("lab.toml", $"frames = 300\n{reference}{string.Concat(receiverTables.Concat(userTables))}");
    }

    public TempFolder Folder { get; } = new();

    public double SnrDb { get; set; }

    /// <summary>More options of the rehearsal.</summary>
    public List<string> Options { get; } = [];

    public JsonNode Summary => Read($"{RunFolder}/summary.json");

    /// <summary>The run as NumPy scores it on the scene's channel, and the state that the boards were left in.</summary>
    public JsonNode Truth => Read($"{RunFolder}/rehearsal.json");

    public static void AssertLearned(JsonNode truth)
    {
        Assert.InRange((double)truth["gain_share"]!, 0.98, 1.0001);
        Assert.InRange((double)truth["emitted_likeness"]!, 0.98, 1.0001);
    }

    public string Device(int board) => isLime ? Board.Lime(board) : $"{Board.B210(board)},num_recv_frames=128,num_send_frames=128";

    public JsonNode Read(string file) => JsonNode.Parse(File.ReadAllText(Folder[file]))!;

    /// <summary>Readies a mishap, and returns what sets it off.</summary>
    public Action Unplug(int board, string how)
    {
        var serial = (isLime ? Board.Lime(board) : Board.B210(board)).Split('=')[^1];
        Options.AddRange(["--scene", $"unplug {serial} {how} when {Folder["unplugged"]}"]);
        return () => Folder.Write("unplugged", "");
    }

    /// <summary>Starts a command of the tool. The pipe keeps the rehearsal going while any of its processes lives.</summary>
    public ChildProcess Start(string command)
    {
        string[] shell = ["bash", "-o", "pipefail", "-c", $"(echo $BASHPID >pid; exec testbed {command}) | cat"];
        return EmulatedBoards.Rehearse(Folder.Path, ["lab.toml", $"--snr-db={SnrDb}", .. Options, "--", .. shell]);
    }

    public CommandResult Finish(string command)
    {
        using var process = Start(command);
        return process.Finish();
    }

    /// <summary>Runs a command, and disturbs it once a file that it writes has so many lines.</summary>
    public CommandResult Disturb(string command, Action disturbance, string file = $"{RunFolder}/frames.csv", int lines = 100)
    {
        using var process = Start(command);
        process.WaitForLines(Folder[file], lines);
        disturbance();
        return process.Finish();
    }

    /// <summary>Signals the command's own process, or the one that drives the radios.</summary>
    public void Signal(string name, bool toWorker = false)
    {
        var parent = File.ReadAllText(Folder["pid"]).Trim();
        var target = toWorker ? $"$(cat /proc/{parent}/task/*/children)" : parent;
        ChildProcess.Run(new("sh", ["-c", $"kill -{name} {target}"])).Succeeded();
    }

    /// <summary>The run failed for the given cause, and left its summary, its report and every frame that the summary counts.</summary>
    public void AssertFailedWhole(CommandResult result, string cause, string run = RunFolder)
    {
        var summary = Read($"{run}/summary.json");
        Assert.True(result.ExitCode == 1, $"Exit code {result.ExitCode}: {result.Error}");
        Assert.Equal("failed", (string?)summary["status"]);
        Assert.Matches(cause, (string?)summary["error"]);
        Assert.Matches($"error: .*{cause}", result.Error);
        Assert.Equal(File.ReadLines(Folder[$"{run}/frames.csv"]).Count(row => row.Contains(",used,")), (int)summary["frames"]!["used"]!);
        Assert.True(File.Exists(Folder[$"{run}/report.html"]));
        Assert.DoesNotContain(Directory.GetFiles(Folder[run]).Select(Path.GetFileName), name => name is "progress.json" or ".reserve");
    }

    /// <summary>UHD leaves a B210's transmitter on, so all that can be done is to leave it at its lowest gain, 50 dB down.</summary>
    public void AssertReleased()
    {
        var boards = Truth["boards"]!.AsArray();
        Assert.InRange(boards.Count, 2, 4);
        Assert.All(boards, board => Assert.False((bool)board!["streaming"]!));
        Assert.All(boards, board => Assert.InRange((double)board!["transmit_gain"]!, 0, 0.004));
    }

    public void Dispose() => Folder.Dispose();
}
