using System.Text.Json.Nodes;
using Testbed.Control.Results;
using Testbed.Experiments;
using Testbed.Text;

namespace Testbed.Reports.Reading;

/// <summary>What a run's folder holds, whether the run ended well, failed, was killed or is still going.</summary>
internal sealed class RunFiles : IDisposable
{
    public const string Running = "running";
    public const string Unfinished = "unfinished";
    private JsonObject? summary;
    private JsonObject? checkpoint;

    private RunFiles(string folder)
    {
        (Folder, Manifest) = (Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)), RunFolder.ReadManifest(folder));
        Users = [.. Manifest.Items("users").Select((user, index) => user.Text("name") ?? $"user{index}")];
        Frames = new(Path.Combine(folder, RunFolder.Frames), Users.Count);
        Events = new(Path.Combine(folder, RunFolder.Events), Users.Concat(Radios.Select(radio => radio.Text("name") ?? "")));
        var experiment = Path.Combine(folder, RunFolder.Experiment);
        Settings = File.Exists(experiment) ? [.. ExperimentDocument.Load(experiment).ToSettings()] : [];
    }

    public string Folder { get; }

    public JsonObject Manifest { get; }

    public string Name => Manifest.Text("name") ?? Path.GetFileName(Folder);

    public IReadOnlyList<string> Users { get; }

    public JsonNode?[] Radios => Manifest.Items("radios");

    public IReadOnlyList<(string Key, string Value)> Settings { get; }

    /// <summary>The summary, or else the last checkpoint, or else the manifest, which has no scores.</summary>
    public JsonObject Summary => summary ?? checkpoint ?? Manifest;

    public JsonNode? Signals { get; private set; }

    /// <summary>The summary's status; without one, <see cref="Running"/> or <see cref="Unfinished"/>.</summary>
    public string Status { get; private set; } = Unfinished;

    public FrameHistory Frames { get; }

    public EventHistory Events { get; }

    public static RunFiles Read(string folder, bool running = false, CancellationToken cancel = default)
    {
        var run = new RunFiles(folder);
        try
        {
            run.Refresh(running, cancel);
            return run;
        }
        catch
        {
            run.Dispose();
            throw;
        }
    }

    /// <summary>Takes in what has been written since. Only the caller can know that a run is <paramref name="running"/>.</summary>
    public void Refresh(bool running, CancellationToken cancel = default)
    {
        summary = Optional(RunFolder.Summary);
        checkpoint = summary is null ? Optional(RunFolder.Progress) ?? checkpoint : null;
        Signals = Optional(RunFolder.Signals) ?? checkpoint.Field("signals") ?? Signals;
        Status = summary.Text("status") ?? (running ? Running : Unfinished);
        Frames.ReadNew(cancel);
        Events.ReadNew(cancel);
    }

    public void Dispose()
    {
        Frames.Dispose();
        Events.Dispose();
    }

    private JsonObject? Optional(string file)
    {
        var path = Path.Combine(Folder, file);
        try
        {
            return File.Exists(path) ? Json.ReadVersioned(path, RunFolder.Format, Limits.SummaryBytes) : null;
        }
        catch (InputException) when (!File.Exists(path))
        {
            // The run removes its checkpoint as it ends.
            return null;
        }
    }
}
