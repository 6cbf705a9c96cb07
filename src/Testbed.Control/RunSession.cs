using System.Collections.Immutable;
using System.Diagnostics;
using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Loop;
using Testbed.Control.Output;
using Testbed.Control.Payloads;
using Testbed.Control.Room;
using Testbed.Control.Scoring;
using Testbed.Control.Trials;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Results;

namespace Testbed.Control;

/// <summary>
/// A run or replay from the making of its folder to its summary. It joins the trials to the scoring, and the scoring to
/// the disk.
/// </summary>
internal sealed class RunSession : IDisposable
{
    private readonly Experiment experiment;
    private readonly RunManifest manifest;
    private readonly RunOptions options;
    private readonly RunLog log;
    private readonly RunOutput output;
    private readonly ProgressRelay progress;
    private readonly CancellationToken cancel;
    private ImmutableArray<Func<RunSummary, RunSummary>> amendments = [];
    private FrameReceiver? receiver;
    private RunScores? scores;
    private ScoringQueue? queue;
    private TruthExport? trueChannel;
    private IPayload? payload;
    private bool isRealTime;
    private int framesSeen;
    private long lastCheckpoint = Stopwatch.GetTimestamp();

    public RunSession(
        RunFolder folder, RunManifest manifest, Experiment experiment, RunOptions options, RunLog log, CancellationToken cancel)
    {
        this.experiment = experiment;
        this.manifest = manifest;
        this.options = options;
        this.log = log;
        this.cancel = cancel;
        Folder = folder;
        folder.Write(RunFolder.Manifest, manifest);
        folder.ReserveSpace();
        log.SaveTo(folder[RunFolder.Log]);
        output = new(folder, manifest.Plan!, log.Logger);
        progress = new(options.Progress, experiment.Frames);
        Trials = new(experiment, log.Logger);
    }

    public RunFolder Folder { get; }

    public EventLog Events => output.Events;

    public TrialSet Trials { get; }

    /// <summary>
    /// Adds fields to every summary from now on. The change runs on the scoring thread too, so it must read nothing
    /// that the loop writes.
    /// </summary>
    public void Amend(Func<RunSummary, RunSummary> change) => ImmutableInterlocked.Update(ref amendments, all => all.Add(change));

    /// <summary>
    /// Makes the learners and starts the scoring thread, once the tones are known. Returns the processor that feeds both.
    /// </summary>
    public FrameProcessor Start(
        FramePlan plan,
        ToneMap tones,
        IReadOnlyList<ChainCorrection> chains,
        IEnumerable<Entrant> learners,
        IPayload carried,
        bool realTime)
    {
        payload = carried;
        isRealTime = realTime;
        foreach (var learner in learners)
        {
            Trials.Add(learner, new(tones.Layout, plan.Pilots, realTime, log.Warn, cancel));
        }

        var dataSymbols = experiment.Estimator.DataSymbols ?? plan.DataSymbols;
        receiver = new FrameReceiver(plan, tones, new(plan, experiment.Seed), chains, experiment.Estimator.Factor, dataSymbols);
        scores = new(plan, tones, receiver, Trials, options.Truth, log.Logger);
        trueChannel = options.Truth is { } truth ? new(truth, plan, tones, Folder, log.Logger) : null;
        queue = new(plan, tones, realTime, Score, cancel);
        return new(experiment, receiver, Trials, carried, queue, Events);
    }

    /// <summary>From here on, the folder can be finished even if the process is killed. Call it before the scoring starts.</summary>
    public void SaveFirstCheckpoint() => Folder.Write(RunFolder.Progress, Summary(Outcomes.Running, isFinal: false), durable: false);

    /// <summary>Does the work, and saves the summary whether it completes, is interrupted or fails.</summary>
    public RunResult Complete(Action work)
    {
        var (status, error) = Attempt(work);
        queue?.Dispose();
        trueChannel?.Dispose();
        Trials.Dispose();
        progress.Dispose();
        Folder.ReleaseSpace();
        output.Finish();
        if (queue is { Skipped: > 0 })
        {
            log.Logger.Warning(
                "Scoring fell behind, and frames.csv lacks {Rows} rows. Their frames were learned from all the same",
                queue.Skipped);
        }

        var interference = WarnOfRoom();
        var summary = Summary(RunResult.NameOf(status), isFinal: true) with { Error = error, Lateness = Trials.Lateness };
        try
        {
            Save(summary, interference);
        }
        catch (IOException failure)
        {
            // The caller still gets the summary, and can print it.
            status = RunStatus.Failed;
            summary = summary with
            {
                Status = Outcomes.Failed,
                Error = error ?? $"The results could not all be saved in {Folder.Path}: {failure.Message}",
            };
        }

        return new(status, Folder.Path, StoredJson.ToObject(summary));
    }

    public void Dispose() => output.Dispose();

    private (RunStatus Status, string? Error) Attempt(Action work)
    {
        try
        {
            work();
            queue?.Finish();
            return (RunStatus.Completed, null);
        }
        catch (OperationCanceledException)
        {
            log.Logger.Information("Interrupted. Transmission has stopped.");
            return (RunStatus.Interrupted, null);
        }
        catch (Exception error) when (error is RunFailedException or InputException)
        {
            log.Logger.Debug("The run failed: {Reason}", error.Message);
            return (RunStatus.Failed, error.Message);
        }
        catch (OutOfMemoryException error)
        {
            log.Logger.Debug(error, "The run failed: {Reason}", error.Message);
            return (RunStatus.Failed, Limits.OutOfMemory);
        }
        catch (Exception error)
        {
            log.Logger.Debug(error, "The run failed: {Reason}", error.Message);
            return (RunStatus.Failed, $"{error.Message} ({error.GetType().Name}; the details are in {RunFolder.Log}.)");
        }
    }

    private void Score(FrameRecord frame, FrameRecord? next, bool isBehind)
    {
        var item = output.Rent(isRealTime, cancel);
        var score = scores!.Add(frame, next, isBehind, item?.Row);
        if (item is not null)
        {
            item.Row.Seconds = Events.Seconds(frame.Start);
            item.Channel.CopyFrom(ChannelExport.MiddleTone(frame.Estimate));
            item.Checkpoint = isBehind ? null : CheckpointIfDue();
            output.Add(item);
            trueChannel?.Add(frame);
        }

        framesSeen++;
        progress.Add(framesSeen + queue!.Skipped, !frame.IsSound, frame.Trial == 0 ? score : null);
    }

    /// <summary>The state so far, for the live page and in case the process is killed.</summary>
    private RunSummary? CheckpointIfDue()
    {
        if (!Trials.Main.Scores.HasScored || Stopwatch.GetElapsedTime(lastCheckpoint) <= options.CheckpointInterval)
        {
            return null;
        }

        var checkpoint = Summary(Outcomes.Running, isFinal: false) with { Signals = DescribeSignals() };
        lastCheckpoint = Stopwatch.GetTimestamp();
        return checkpoint;
    }

    private RunSummary Summary(string status, bool isFinal)
    {
        var uniform = new CovarianceProfile(new ToneMap(experiment.Plan(experiment.Radio.SampleRateHz), 1).Layout);
        var summary = new RunSummary(manifest)
        {
            Status = status,
            Users = [.. experiment.Users.Select((user, index) => UserSummary.Of(uniform, index, rate: null) with { Name = user.Name })],
            Frames = new(0, 0, experiment.Frames),
            Events = Events.Counts(),
            Radios = [.. manifest.Radios.Select(radio => radio with { Events = Events.Counts(radio.Name) })],
            Folder = Folder.Path,
        };
        summary = scores?.Describe(summary, isFinal) ?? summary;
        summary = payload?.Describe(summary) ?? summary;
        foreach (var amend in amendments)
        {
            summary = amend(summary);
        }

        return summary with { Warnings = log.Warnings };
    }

    private Signals DescribeSignals() => payload!.Describe(scores!.DescribeSignals());

    /// <summary>Logs what the room calls for. Returns the interference, if there was enough for a warning.</summary>
    private StoredInterference? WarnOfRoom()
    {
        if (receiver is null)
        {
            return null;
        }

        var room = receiver.Interference.Report();
        string[] warnings = [.. RoomWarnings.OfInterference(room)];
        log.WarnOfAll([.. warnings, .. RoomWarnings.OfDelaySpread(receiver.DelaySpread.SpiltShare)]);
        if (warnings.Length > 0 && room.SpoilsData)
        {
            scores?.NoteInterferenceInData();
        }

        return warnings.Length > 0 ? StoredInterference.Of(room, Events.Seconds) : null;
    }

    private void Save(RunSummary summary, StoredInterference? interference)
    {
        Folder.WriteSummary(summary);
        if (scores is not null && summary.Frames.Used > 0)
        {
            Folder.Write(RunFolder.Signals, DescribeSignals() with { Interference = interference });
            ChannelExport.WriteChannel(Folder, scores.MeasuredChannel.Channels);
            ChannelExport.WriteCovariances(Folder, Trials.Main.Covariances);
        }
    }
}
