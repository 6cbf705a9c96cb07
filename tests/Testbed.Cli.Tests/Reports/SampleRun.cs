namespace Testbed.Cli.Tests.Reports;

/// <summary>A recorded run with stream faults and awkward names, made once for a class of tests.</summary>
public sealed class SampleRun : IDisposable
{
    public const string Name = "</title><img src=x>";
    public static readonly string[] Users = ["<script>", "=1+1", "a^{2}, \"b\" & c_{1}"];
    private readonly TempFolder folder = new();

    public SampleRun()
    {
        Experiment = folder.Write("sample.toml", $$"""
            name = '{{Name}}'
            frames = 60
            receiver = [{ antennas = 4 }]
            user = [{{string.Join(", ", Users.Select(user => $"{{ name = '{user}', antennas = 2, snr_db = 0 }}"))}}]
            emulator = { faults = "silent-drop:rate=0.05" }
            """);
        Tool.Run("run", Experiment, "--record", "--out", Folder).Succeeded();
    }

    public string Experiment { get; }

    public string Folder => folder["run"];

    /// <summary>Copies what a report is made from, but for the files named.</summary>
    public string CopyTo(string target, params string[] without)
    {
        Directory.CreateDirectory(target);
        foreach (var file in new[] { "run.json", "experiment.toml", "frames.csv", "events.csv", "summary.json", "signals.json" }.Except(without))
        {
            File.Copy(Path.Combine(Folder, file), Path.Combine(target, file));
        }

        return target;
    }

    public void Dispose() => folder.Dispose();
}
