using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Modem.Tests.Runs;

/// <summary>A folder in which the quickstart experiment is run with a coded payload, and its recording replayed.</summary>
internal sealed class CodedRun : IDisposable
{
    private const string ThreeFiles = """
        frames = 2000
        receiver = [{ antennas = 4 }]
        payload = { mode = "coded" }
        user = [
          { antennas = 2, snr_db = -5, payload_file = "0.dat" },
          { antennas = 2, snr_db = -5, payload_file = "1.dat" },
          { antennas = 2, snr_db = -5, payload_file = "2.dat" },
        ]
        """;

    private readonly TempFolder folder = new();
    private int runs;

    /// <summary>The users' files: random bytes, zeros and text, of sizes that fit no block.</summary>
    public static byte[][] Files { get; } =
        [RandomBytes(9001), new byte[5003], [.. Enumerable.Repeat("A line.\r\n"u8.ToArray(), 777).SelectMany(line => line)]];

    public string this[string name] => folder[name];

    public static byte[] RandomBytes(int count)
    {
        var random = new SeededRandom(1, "file");
        return [.. Enumerable.Range(0, count).Select(_ => (byte)random.NextBits())];
    }

    /// <summary>The summary must call each file complete, and the folder must hold just those files.</summary>
    public static void AssertAllArrived(RunSummary summary)
    {
        Assert.True(summary.Status == Outcomes.Completed, summary.Error);
        Assert.Equal([true, true, true], summary.Files!.Select(file => file.Complete));
        var received = Directory.GetFiles(Path.Combine(summary.Folder!, "received")).Order(StringComparer.Ordinal).ToArray();
        Assert.Equal(["user0.bin", "user1.bin", "user2.bin"], received.Select(Path.GetFileName));
        Assert.Equal(Files, received.Select(File.ReadAllBytes));
    }

    public static ExperimentDocument Quickstart(params string[] settings) =>
        ExperimentDocument.Load(Repository.File("examples/quickstart.toml"), ["payload.mode=coded", .. settings]);

    /// <summary>Quickstart's radios, with a file for each user.</summary>
    public ExperimentDocument WithFiles(params string[] settings)
    {
        WriteFiles();
        File.WriteAllText(folder["files.toml"], ThreeFiles);
        return ExperimentDocument.Load(folder["files.toml"], settings);
    }

    public void WriteFiles()
    {
        foreach (var (user, content) in Files.Index())
        {
            File.WriteAllBytes(folder[$"{user}.dat"], content);
        }
    }

    public RunSummary Run(ExperimentDocument experiment, bool record = false) =>
        Lab.Run(experiment, new() { Folder = NextFolder(), Record = record });

    /// <summary>Replays with the originals gone, and all that the run kept of them.</summary>
    public RunSummary Replay(RunSummary run, params string[] settings)
    {
        Array.ForEach(Directory.GetFiles(folder.Path, "*.dat"), File.Delete);
        foreach (var kept in Directory.GetDirectories(run.Folder!).Where(path => Path.GetFileName(path) is "inputs" or "received"))
        {
            Directory.Delete(kept, recursive: true);
        }

        return Lab.Replay(run.Folder!, new() { Folder = NextFolder(), Settings = settings });
    }

    public string NextFolder() => folder[$"run{runs++}"];

    public void Dispose() => folder.Dispose();
}
