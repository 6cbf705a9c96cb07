using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Reports.Reading;

/// <summary>What a run's folder holds, whether the run ended well, failed, was killed or is still going.</summary>
internal sealed class RunFiles : IDisposable
{
    public const string Unfinished = "unfinished";
    private readonly RunFolder folder;
    private RunSummary? checkpoint;

    private RunFiles(RunFolder folder)
    {
        this.folder = folder;
        Manifest = folder.ReadManifest();
        Summary = new(Manifest);
        Users = [.. Manifest.Users.Select((user, index) => user.Name ?? $"user{index}")];
        Frames = new(folder[RunFolder.Frames], Users.Count);
        Events = new(folder[RunFolder.Events], Users.Concat(Radios.Select(radio => radio.Name)));
        Payload = new(folder[StreamRow.FileName]);
        var experiment = folder[RunFolder.Experiment];
        Settings = File.Exists(experiment) ? [.. ExperimentDocument.Load(experiment).ToSettings()] : [];
    }

    public string Folder => folder.Path;

    public RunManifest Manifest { get; }

    public string Name => Manifest.Name ?? Path.GetFileName(Folder);

    public IReadOnlyList<string> Users { get; }

    public IReadOnlyList<StoredRadio> Radios => Manifest.Radios;

    public IReadOnlyList<(string Key, string Value)> Settings { get; }

    /// <summary>The summary, or else the last checkpoint, or else one with no scores.</summary>
    public RunSummary Summary { get; private set; }

    public Signals? Signals { get; private set; }

    /// <summary>The summary's status; without one, running or <see cref="Unfinished"/>.</summary>
    public string Status { get; private set; } = Unfinished;

    public bool IsRunning => Status == Outcomes.Running;

    public FrameHistory Frames { get; }

    public EventHistory Events { get; }

    public PayloadHistory Payload { get; }

    public static RunFiles Read(string folder, bool running = false, CancellationToken cancel = default)
    {
        var run = new RunFiles(RunFolder.Open(folder));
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
        var final = folder.Read<RunSummary>(RunFolder.Summary);
        checkpoint = final is null ? folder.Read<RunSummary>(RunFolder.Progress) ?? checkpoint : null;
        Summary = final ?? checkpoint ?? Summary;
        Signals = folder.Read<Signals>(RunFolder.Signals) ?? checkpoint?.Signals ?? Signals;
        Status = final?.Status ?? (running ? Outcomes.Running : Unfinished);
        Frames.ReadNew(cancel);
        Events.ReadNew(cancel);
        Payload.ReadNew(cancel);
    }

    public string UserName(int user) => Users.ElementAtOrDefault(user) ?? $"user{user}";

    public void Dispose()
    {
        Frames.Dispose();
        Events.Dispose();
        Payload.Dispose();
    }
}
