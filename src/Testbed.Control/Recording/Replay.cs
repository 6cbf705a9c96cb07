using Serilog;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Captures;
using Testbed.Control.Loop;
using Testbed.Control.Output;
using Testbed.Control.Payloads;
using Testbed.Control.Rig;
using Testbed.Control.Trials;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Radio.Pipeline;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control.Recording;

/// <summary>A recorded run, ready to go through the pipeline, estimators and learners again.</summary>
internal sealed class Replay
{
    private static readonly string[] ChangeableKeys = ["estimator.", "learner.", "calibration.", "name="];
    private readonly RunFolder source;
    private readonly Capture capture;
    private readonly RecordedSetup setup;
    private readonly FileHeader[]? codedFiles;
    private readonly RecordedLearners recorded;

    public Replay(string folder, IReadOnlyList<string> settings)
    {
        if (settings.FirstOrDefault(setting => !IsChangeable(setting)) is { } fixedKey)
        {
            throw new InputException(
                $"--set {fixedKey}: a replay cannot change what was sent or received. "
                + "It takes name and the estimator, learner and calibration keys.");
        }

        source = RunFolder.Open(folder);
        Manifest = source.ReadManifest();
        capture = OpenRecording(folder);
        var file = Path.Combine(folder, RunFolder.Experiment);
        var original = Experiment.Read(ExperimentDocument.Load(file));
        recorded = new(original, Manifest);
        Document = ExperimentDocument.Load(file, settings);
        var changed = Document.ReadSome(() => Experiment.Read(Document));
        if (changed.Frame.HasReversePilots)
        {
            throw new InputException("TDD cannot be replayed: a recording holds the array's samples, not the users'. "
                + "With --set learner.feedback=receiver, the estimators run on the samples and the learner on "
                + "the channels measured from them.");
        }

        setup = RecordedSetup.Read(capture, original.Users.Select(user => user.Antennas));
        codedFiles = RecordedPayload.Read(capture, original.Users.Count);
        var radio = changed.Radio with { SampleRateHz = capture.First.SampleRateHz ?? changed.Radio.SampleRateHz };
        Experiment = changed with { Seed = setup.Seed, Frame = setup.Frame, Radio = radio };
    }

    public ExperimentDocument Document { get; }

    public Experiment Experiment { get; }

    /// <summary>The recorded run's run.json.</summary>
    public RunManifest Manifest { get; }

    /// <summary>Replays into a new run folder.</summary>
    public RunResult Run(ReplayOptions request, CancellationToken cancel)
    {
        RunFolder.RequireUnused(request.Folder);
        using var log = new RunLog(request.Log);
        IdleKeys.WarnForReplay(Document, Experiment, request.Learner?.Name);
        log.WarnOfAll(Document.Warnings.Concat(capture.Warnings.Messages));
        if (request.Learner is null && Manifest.Algorithm is { } name && recorded.HasCustom)
        {
            log.Warn(RecordedLearners.NotStarted(name, Experiment.Learner.Algorithm));
        }

        using var custom = request.Learner?.Start(log.Print, cancel);
        var plan = Experiment.Plan(Experiment.Radio.SampleRateHz);
        using var radio = new CaptureRadio(capture, cancel);
        radio.Configure(
            new(plan.SampleRateHz) { Receive = new([.. Enumerable.Range(0, plan.ReceiveAntennas)], Experiment.Radio.FrequencyHz) });

        var wanted = Entrant.Of(Experiment, custom?.Source);
        var recordedTrials = recorded.Match(wanted);
        Entrant[] learners = [.. wanted.Zip(recordedTrials, recorded.AsReplayed)];
        var dealer = new FrameDealer(recordedTrials, recorded.Count);
        WarnOfLostMeasurements(learners, dealer, log);

        var folder = RunFolder.Create(request.Folder, Experiment.Name + "-replay");
        var learner = learners[0].Source;
        var manifest = RunManifest.Of(Experiment, plan) with
        {
            Algorithm = learner.Name,
            ScoredOn = ScoredOn.Estimate,
            Radios = Manifest.Radios,
            Inputs = TakeInputs(folder, learner, log.Logger),
            Replay = new(source.Path, learners[0].IsOnAir ? ReplayOrigin.OnSamples : ReplayOrigin.OnMeasuredChannels),
        };
        using var session = new RunSession(folder, manifest, Experiment, new(_ => radio) { Progress = request.Progress }, log, cancel);
        return session.Complete(() =>
        {
            var corrections = request.Calibration?.Invoke(log.Logger) ?? new(setup.ReceiveChains, []) { Source = new("as recorded") };
            session.Amend(summary => summary with { Calibration = corrections.Source });
            var chains = corrections.ReceiveWith(setup.AntennaDelays);
            var tones = new ToneMap(plan, Experiment.Estimator.TonesPerSubband ?? setup.TonesPerSubband);
            radio.Start();
            using var array = new ReceiveArray([(radio, plan.ReceiveAntennas)], plan.SampleRateHz, cancel);
            var context = new PayloadContext(Experiment, plan, tones, learners, folder, session.Events, log.Logger);
            using var payload = context.CreateReplayed(codedFiles);
            var processor = session.Start(plan, tones, chains, learners, payload, realTime: false);
            processor.Receiver.ExpectNoise(request.Calibration is null ? setup.NoisePower : null);
            Play(array, processor, dealer, payload, log.Logger, cancel);
        });
    }

    private static bool IsChangeable(string setting)
    {
        var compact = setting.Replace(" ", "", StringComparison.Ordinal);
        return ChangeableKeys.Any(start => compact.StartsWith(start, StringComparison.OrdinalIgnoreCase));
    }

    private static bool TryRestore(Annotation annotation, FrameTicket ticket, IReplayedPayload payload)
    {
        if (!TicketJson.TryRead(annotation, ticket))
        {
            return false;
        }

        payload.Restore(ticket, annotation.Json);
        return true;
    }

    private static Capture OpenRecording(string folder)
    {
        var path = Path.Combine(folder, RunRecorder.BaseName + ".sigmf-meta");
        if (!File.Exists(path))
        {
            throw new InputException($"{folder} has no {Path.GetFileName(path)}. Only a run made with --record can be replayed.");
        }

        return Capture.Open(path);
    }

    /// <summary>Gives a frame to the trial that it is dealt to, if any.</summary>
    private static void Process(FrameTicket ticket, FrameProcessor processor, FrameDealer dealer, IReplayedPayload payload)
    {
        var receiver = processor.Receiver;
        var keeper = dealer.KeeperOf(ticket.Trial);
        if (dealer.Deal(ticket.Number, ticket.Trial, processor.Trials) is not { } owner)
        {
            processor.PassOver(ticket);
            payload.PassOver(ticket, receiver);
            return;
        }

        ticket.Trial = owner;
        processor.Learn(ticket);
        if (keeper is { } lender && lender != owner && receiver.Report.Damage == Damage.None)
        {
            // It still learns from a frame that it lends, and so reaches the covariances that it did in the run.
            processor.Trials[lender].Follow(receiver.Measurement, receiver.Report.MeasuredRate);
        }

        processor.Publish(ticket);
    }

    private void WarnOfLostMeasurements(Entrant[] learners, FrameDealer dealer, RunLog log)
    {
        foreach (var learner in learners.Where(learner => !learner.IsOnAir))
        {
            var lost = learner.IsUniform ? "no achieved rate, and no gain is measured against it" : "no achieved rate or gain";
            log.Warn($"{learner.Source.Name} has {lost}: {recorded.Difference(learner)}. It runs on the measured channels");
        }

        if (dealer.Borrows)
        {
            log.Warn("The added learners take their share of the frames, so the recorded ones are measured on fewer than in the run");
        }

        foreach (var trial in dealer.PassedOver)
        {
            log.Print($"The frames of {recorded.NameOf(trial)} are left out, since it is not among the learners of this replay.");
        }
    }

    private void RequireKnownTrial(FrameTicket ticket)
    {
        if (ticket.Trial < 0 || ticket.Trial >= recorded.Count)
        {
            throw new InputException(
                $"{capture.Name}: frame {ticket.Number} belongs to trial {ticket.Trial}, which {RunFolder.Experiment} lacks.");
        }
    }

    /// <summary>A replay reads none of the emulator's files, but its folder takes them in too, so that its experiment runs.</summary>
    private IReadOnlyList<InputFile> TakeInputs(RunFolder folder, LearnerSource learner, ILogger log)
    {
        var named = Document.ToSettings().ToHashSet();
        var inherited = Manifest.Inputs.Where(input => input.File is not null && named.Contains((input.Key, input.File)));
        var inputs = new InputFiles(folder, log);
        inputs.AddAll(Document.Files.Concat(learner.Files));
        inputs.AddAll(inherited.Select(input => (input.Key, source[input.File!])));
        inputs.WriteExperiment(Document);
        return inputs.Files;
    }

    private void Play(
        ReceiveArray array, FrameProcessor processor, FrameDealer dealer, IReplayedPayload payload, ILogger log, CancellationToken cancel)
    {
        var ticket = new FrameTicket(processor.Receiver.Measurement.Layout);
        bool TryReadTicket(Annotation annotation) => RecordedJson.Guard(capture, () => TryRestore(annotation, ticket, payload));
        var lastPeriod = long.MaxValue;
        try
        {
            foreach (var annotation in capture.ReadAnnotations().Where(TryReadTicket).TakeWhile(_ => ticket.Period <= lastPeriod))
            {
                cancel.ThrowIfCancellationRequested();
                RequireKnownTrial(ticket);
                array.Expect(ticket.Start + annotation.Count);
                processor.Receiver.Receive(array, ticket);
                Process(ticket, processor, dealer, payload);
                if (processor.IsDone)
                {
                    // As on the air, the frames that were already queued still count.
                    lastPeriod = Math.Min(lastPeriod, ticket.Period + ticket.Lead - 1);
                }
            }
        }
        catch (EndOfCaptureException)
        {
            log.Warning("The recording ends inside frame {Frame}, so the replay stops before it", ticket.Number);
        }
        finally
        {
            payload.Finish();
        }

        processor.RequireResult();
    }
}
