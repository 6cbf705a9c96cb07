using System.Text.Json.Nodes;
using Serilog;
using Testbed.Air.Frames;
using Testbed.Captures;
using Testbed.Control.Loop;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Mimo.Learning;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Recording;

/// <summary>A recorded run, ready to go through the pipeline, estimators and learner again.</summary>
internal sealed class Replay
{
    private static readonly string[] Changeable = ["estimator.", "learner.", "calibration.", "name="];
    private readonly string folder;
    private readonly Capture capture;
    private readonly RecordedSetup setup;
    private readonly bool learnerChanged;

    public Replay(string folder, IReadOnlyList<string> settings)
    {
        this.folder = folder;
        if (settings.FirstOrDefault(setting => !Changeable.Any(start => setting.Replace(" ", "", StringComparison.Ordinal).StartsWith(start, StringComparison.OrdinalIgnoreCase))) is { } fixedKey)
        {
            throw new InputException($"--set {fixedKey}: a replay cannot change what was sent or received. It takes name and the estimator, learner and calibration keys.");
        }

        Manifest = RunFolder.ReadManifest(folder);
        var recording = Path.Combine(folder, RunRecorder.BaseName + ".sigmf-meta");
        capture = File.Exists(recording) ? Capture.Open(recording) : throw new InputException($"{folder} has no {Path.GetFileName(recording)}. Only a run made with --record can be replayed.");
        var file = Path.Combine(folder, RunFolder.Experiment);
        var original = Experiment.Read(ExperimentDocument.Load(file));
        Document = ExperimentDocument.Load(file, settings);
        var changed = Document.ReadExperiment();
        if (changed.Frame.HasReversePilots)
        {
            throw new InputException("TDD cannot be replayed: a recording holds the array's samples, not the users'. "
                + "With --set learner.feedback=receiver, the estimators run on the samples and the learner on the channels measured from them.");
        }

        setup = RecordedSetup.Read(capture, original.Users.Select(user => user.Antennas));
        Experiment = changed with { Seed = setup.Seed, Frame = setup.Frame, Radio = changed.Radio with { SampleRateHz = capture.First.SampleRateHz ?? changed.Radio.SampleRateHz } };
        learnerChanged = changed.Learner != original.Learner || original.Frame.HasReversePilots || (string?)Manifest["algorithm"] != original.Learner.Algorithm;
    }

    public ExperimentDocument Document { get; }

    public Experiment Experiment { get; }

    /// <summary>The recorded run's run.json.</summary>
    public JsonObject Manifest { get; }

    /// <summary>Replays into a new run folder. <paramref name="recalibrate"/> may give corrections to use in place of the recorded ones.</summary>
    public RunResult Run(string? outFolder, ILogger? copy, Action<RunProgress>? progress, Func<RunFolder, ILogger, Corrections?>? recalibrate, CancellationToken cancel)
    {
        Document.ReadSome(() => Document);
        RunFolder.RequireUnused(outFolder);
        using var log = new RunLog(copy);
        using var radio = new CaptureRadio(capture, cancel);
        var options = new RunOptions(_ => radio) { Progress = progress };
        var plan = Experiment.Plan(Experiment.Radio.SampleRateHz);
        radio.Configure(new(plan.SampleRateHz) { Receive = new([.. Enumerable.Range(0, plan.ReceiveAntennas)], Experiment.Radio.FrequencyHz) });
        var about = new JsonObject { ["source"] = Path.GetFullPath(folder), ["mode"] = learnerChanged ? "measured_channels" : "samples" };
        using var output = new RunOutput(
            RunFolder.Create(outFolder, Experiment.Name + "-replay"), Document, Experiment, plan, options, log, new() { ["radios"] = Manifest["radios"]?.DeepClone(), ["replay"] = about });
        return output.Finish(() =>
        {
            foreach (var warning in capture.Warnings.Messages)
            {
                log.Logger.Warning("{Warning}", warning);
            }

            var corrections = recalibrate?.Invoke(output.Folder, log.Logger) ?? new(setup.ReceiveChains, []) { Source = new() { ["profile"] = "as recorded" } };
            output.Extras["calibration"] = corrections.Source;
            var chains = corrections.ReceiveWith(setup.AntennaDelays);
            var tones = new ToneMap(plan, Experiment.Estimator.TonesPerSubband ?? setup.TonesPerSubband);
            var learner = Learners.Create(Experiment.Learner, tones.Layout);
            var offline = learnerChanged ? new LearnerOnMeasuredChannels(learner, tones.Layout, plan.Pilots) : null;
            radio.Start();
            using var array = new ReceiveArray([(radio, plan.ReceiveAntennas)], plan.SampleRateHz, cancel);
            Play(array, output.StartScoring(plan, tones, chains, offline ?? learner, realTime: false), offline, log.Logger, cancel);
        });
    }

    private void Play(ReceiveArray array, FrameProcessor processor, LearnerOnMeasuredChannels? offline, ILogger log, CancellationToken cancel)
    {
        var ticket = new FrameTicket(processor.Receiver.Measurement.Layout);
        try
        {
            foreach (var annotation in capture.ReadAnnotations().Where(annotation => RecordedJson.Guard(capture, () => TicketJson.TryRead(annotation, ticket))))
            {
                cancel.ThrowIfCancellationRequested();
                array.Expect(ticket.Start + annotation.Count);
                processor.Receiver.Receive(array, ticket);
                processor.Learn(ticket);
                if (offline is not null)
                {
                    // The samples measure the recorded learner's rate, which must not pass for this one's.
                    processor.Receiver.Report.MeasuredRate = double.NaN;
                }

                processor.Publish(ticket, offline?.Carried ?? ticket.Carried);
            }
        }
        catch (EndOfCaptureException)
        {
            log.Warning("The recording ends inside frame {Frame}, so the replay stops before it", ticket.Number);
        }

        processor.RequireResult();
    }
}
