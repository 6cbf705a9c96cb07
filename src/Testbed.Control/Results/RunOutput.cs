using System.Diagnostics;
using System.Text.Json.Nodes;
using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Loop;
using Testbed.Control.Scoring;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Text;

namespace Testbed.Control.Results;

/// <summary>Fills a run's folder: the settings first, rows and checkpoints as frames are scored, and the summary however the run ends.</summary>
internal sealed class RunOutput : IDisposable
{
    private readonly Experiment experiment;
    private readonly RunOptions options;
    private readonly RunLog log;
    private readonly JsonObject manifest;
    private readonly FrameTable frames;
    private readonly CsvFile eventFile;
    private Measuring? measuring;
    private Scorekeeper? scorekeeper;
    private RunProgress progress;
    private long lastCheckpoint = Stopwatch.GetTimestamp();

    /// <summary>The <paramref name="manifest"/> holds what else is known of the run before it starts.</summary>
    public RunOutput(RunFolder folder, ExperimentDocument document, Experiment experiment, FramePlan plan, RunOptions options, RunLog log, JsonObject manifest)
    {
        (Folder, this.experiment, this.options, this.log) = (folder, experiment, options, log);
        this.manifest = RunManifest.Create(experiment, plan, options.Learner is null ? experiment.Learner.Algorithm : "custom", manifest);
        this.manifest["scored_on"] = options.Truth is null ? "estimate" : "truth";
        folder.Write(RunFolder.Manifest, this.manifest);
        File.WriteAllText(folder[RunFolder.Experiment], document.ToResolvedToml());
        folder.ReserveSpace();
        log.SaveTo(folder[RunFolder.Log]);
        frames = new(folder[RunFolder.Frames], plan.Users, log.Logger);
        eventFile = new(folder[RunFolder.Events], ["time_s", "node", "event"], log.Logger);
        Events = new(plan.SampleRateHz, log.Logger);
        progress = new(0, experiment.Frames, 0, double.NaN, double.NaN, null);
    }

    public RunFolder Folder { get; }

    public EventLog Events { get; }

    /// <summary>Fields that join the summary.</summary>
    public JsonObject Extras { get; } = [];

    /// <summary>Starts the scoring thread, once the tones are known, and returns the processor that feeds it.</summary>
    public FrameProcessor StartScoring(FramePlan plan, ToneMap tones, IReadOnlyList<ChainCorrection> chains, ILearner learner, bool realTime)
    {
        var receiver = new FrameReceiver(plan, tones, new(plan, experiment.Seed), chains, experiment.Estimator.Factor, experiment.Estimator.DataSymbols ?? plan.DataSymbols);
        measuring = new(plan, tones, receiver, new(plan, tones, options.Truth), new(tones.Layout, experiment.Estimator.AverageFrames), new(Folder, tones.Layout, log.Logger));
        scorekeeper = new(tones.Layout, realTime, Consume);
        return new(experiment, receiver, learner, measuring.Guarantee, scorekeeper, Events);
    }

    /// <summary>Does the work, and saves the summary whether it completes, is interrupted or fails.</summary>
    public RunResult Finish(Action work)
    {
        var (status, error) = Attempt(() =>
        {
            work();
            scorekeeper?.Finish();
        });
        scorekeeper?.Dispose();
        scorekeeper = null;
        Folder.ReleaseSpace();
        Events.Drain(eventFile);
        var summary = Summary(status, error);
        try
        {
            Folder.Write(RunFolder.Summary, summary);
            File.Delete(Folder[RunFolder.Progress]);
            if (measuring is { Tally.Used: > 0 })
            {
                Folder.Write(RunFolder.Signals, RunSummary.Signals(measuring));
                measuring.Export.Finish(measuring.Scorer.Measured.Channels, measuring.Tally.Learned);
            }
        }
        catch (IOException failure)
        {
            // The caller still gets the summary, and can print it.
            status = RunStatus.Failed;
            summary = Summary(status, error ?? $"The results could not all be saved in {Folder.Path}: {failure.Message}");
        }

        return new(status, Folder.Path, summary);
    }

    public void Dispose()
    {
        scorekeeper?.Dispose();
        measuring?.Export.Dispose();
        frames.Dispose();
        eventFile.Dispose();
    }

    private (RunStatus, string?) Attempt(Action work)
    {
        try
        {
            work();
            return (RunStatus.Completed, null);
        }
        catch (OperationCanceledException)
        {
            log.Logger.Information("Interrupted. Transmission has stopped.");
            return (RunStatus.Interrupted, null);
        }
        catch (Exception error)
        {
            var known = error is RunFailedException or InputException;
            log.Logger.Debug(known ? null : error, "The run failed: {Reason}", error.Message);
            return (RunStatus.Failed, known ? error.Message : $"{error.Message} ({error.GetType().Name}; the details are in {RunFolder.Log}.)");
        }
    }

    private JsonObject Summary(RunStatus? status, string? error)
    {
        var summary = RunSummary.Create(manifest, experiment, status, error, measuring, Events);
        foreach (var (key, value) in Extras)
        {
            summary[key] = value?.DeepClone();
        }

        summary["warnings"] = Json.Texts(log.Warnings);
        summary["folder"] = Folder.Path;
        return summary;
    }

    private void Consume(FrameRecord frame, bool hurried)
    {
        var (_, _, _, scorer, tally, export) = measuring!;
        var score = frame.Damage == Damage.None ? scorer.Add(frame, hurried) : null;
        tally.Add(frame);
        frames.Add(frame, Events.Seconds(frame.Start), score, scorer.UserRates);
        Events.Drain(eventFile);
        if (frame.Damage == Damage.None)
        {
            export.Add(frame.Estimate);
        }

        progress = progress with { Frame = tally.Used + tally.Dropped, Dropped = tally.Dropped };
        progress = score is { } rates ? progress with { Rate = rates.Rate, Capacity = rates.Capacity, GainShare = rates.GainShare } : progress;
        options.Progress?.Invoke(progress);
        if (!hurried && tally.Used > 0 && Stopwatch.GetElapsedTime(lastCheckpoint) > options.CheckpointInterval)
        {
            Checkpoint();
        }
    }

    /// <summary>Leaves the state so far on disk, for the live page and in case the process is killed.</summary>
    private void Checkpoint()
    {
        var state = Summary(null, null);
        state["signals"] = RunSummary.Signals(measuring!);
        try
        {
            AtomicFile.Write(Folder[RunFolder.Progress], state.ToJsonString(), durable: false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            log.Logger.Debug("The checkpoint was not saved: {Reason}", error.Message);
        }

        lastCheckpoint = Stopwatch.GetTimestamp();
    }
}
