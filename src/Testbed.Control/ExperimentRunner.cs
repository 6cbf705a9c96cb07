using Serilog;
using Testbed.Air.Frames;
using Testbed.Captures;
using Testbed.Control.Links;
using Testbed.Control.Loop;
using Testbed.Control.Output;
using Testbed.Control.Payloads;
using Testbed.Control.Recording;
using Testbed.Control.Rig;
using Testbed.Control.Room;
using Testbed.Control.Tdd;
using Testbed.Control.Trials;
using Testbed.Experiments;
using Testbed.Results;
using Testbed.Results.Recording;

namespace Testbed.Control;

/// <summary>Runs an experiment on radios.</summary>
public static class ExperimentRunner
{
    /// <summary>The share of the channel's energy that may vary within a tone without a warning.</summary>
    private const double MaxUnresolved = 0.05;

    /// <summary>Once the run folder exists, every outcome is a result with a whole folder, never an exception.</summary>
    /// <exception cref="InputException">The experiment, the folder or a radio's settings are wrong. Nothing was transmitted.</exception>
    /// <exception cref="RunFailedException">A radio could not be opened.</exception>
    public static RunResult Run(ExperimentDocument document, RunOptions options, CancellationToken cancel = default)
    {
        var experiment = document.ReadAll(() => Experiment.Read(document));
        if (experiment.Calibration.Profile is not null && options.Calibration is null)
        {
            throw document.Root.Table("calibration")
                .Error("profile", "is set, but nothing would apply it. Pass the run's options through StoredCalibration.Apply.");
        }

        RunFolder.RequireUnused(options.Folder);
        var payloadFiles = PayloadFile.ReadAll(document, experiment);
        using var log = new RunLog(options.Log);
        IdleKeys.WarnForRun(document, experiment, options.CustomLearner?.Name, options.Record);
        log.WarnOfAll(document.Warnings.Concat(options.Warnings));
        using var custom = options.CustomLearner?.Start(log.Print, cancel);
        using var rig = RadioRig.Open(experiment, options.OpenRadio, log.Logger, cancel);
        rig.RequireConsent(options.MayTransmit);
        var plan = experiment.Plan(rig.SampleRateHz);
        RadioLimits.Require(rig, experiment, plan);
        var recording = options.Record ? Recordings.Options(experiment, rig, plan) : null;
        if (recording is not null)
        {
            SigmfRecorder.RequireRoom(RunFolder.NearestExisting(options.Folder), recording);
        }

        var folder = RunFolder.Create(options.Folder, experiment.Name);
        var entrants = Entrant.Of(experiment, custom?.Source);
        var learner = entrants[0].Source;
        var inputs = new InputFiles(folder, log.Logger) { SharedFolder = options.SharedInputs };
        inputs.AddAll(document.Files.Concat(learner.Files));
        inputs.WriteExperiment(document);
        var manifest = RunManifest.Of(experiment, plan) with
        {
            Algorithm = learner.Name,
            ScoredOn = options.Truth is null ? ScoredOn.Estimate : ScoredOn.Truth,
            Radios = rig.Describe(),
            Inputs = inputs.Files,
        };
        using var session = new RunSession(folder, manifest, experiment, options, log, cancel);
        log.Logger.Information(
            "{Name}: {Users} users, {Antennas} receive antennas, {Frames} frames of {Period:0.###} ms, in {Folder}",
            experiment.Name, plan.Users, plan.ReceiveAntennas, experiment.Frames, plan.PeriodSeconds * 1e3, folder.Path);
        return session.Complete(() =>
        {
            session.SaveFirstCheckpoint();
            options.Started?.Invoke(folder);
            var corrections = options.Calibration?.Invoke(rig, log.Logger) ?? Corrections.None(experiment);

            // The streams stop here. The radios are released only after the summary is saved: a driver that has lost
            // its device may hang then.
            using var uplink = new Uplink(experiment, rig, corrections, session.Events, cancel);
            session.Amend(summary => summary with { Calibration = uplink.Corrections.Source });
            RunLoop(experiment, entrants, payloadFiles, uplink, session, recording, log.Logger, cancel);
        });
    }

    private static void RunLoop(
        Experiment experiment,
        Entrant[] learners,
        IReadOnlyList<PayloadFile> payloadFiles,
        Uplink uplink,
        RunSession session,
        RecordingOptions? recording,
        ILogger log,
        CancellationToken cancel)
    {
        var plan = uplink.Plan;
        var acquired = Diagnosis.Watch(uplink, new Acquisition(experiment, uplink, cancel).Run);
        var tones = ChooseTones(experiment, plan, acquired, log);
        foreach (var (name, cfoHz) in uplink.OffReference())
        {
            log.Warning(
                "{User}: its carrier is {Offset:0} Hz off, so its clock source is not the receiver's reference. "
                + "The offset is corrected; check its 10 MHz cable",
                name,
                cfoHz);
        }

        var isRealTime = !uplink.Array.HasVirtualTime;
        var context = new PayloadContext(experiment, plan, tones, learners, session.Folder, session.Events, log);
        using var payload = context.CreateLive(payloadFiles, isRealTime);
        uplink.Payload = payload;
        var processor = session.Start(plan, tones, uplink.ReceiveChains, learners, payload, isRealTime);
        processor.Receiver.ExpectNoise(acquired.NoisePower);
        var isTdd = uplink.Downlink is not null;
        session.Amend(summary => summary with { Feedback = isTdd ? "tdd" : "receiver" });
        processor.Feedback = isTdd ? TddStart.Run(experiment, uplink, tones, log, cancel) : null;
        var corrections = uplink.Corrections;
        var fields = RecordedSetup.ToFields(experiment.Seed, plan, tones, uplink.AntennaDelays, corrections.Receive, corrections.Transmit);
        fields[RecordedSetup.NoisePowerField] = acquired.NoisePower;
        payload.RecordSetup(fields);
        var files = recording is null ? null : new SigmfRecorder(session.Folder[RunRecorder.BaseName], recording with { Fields = fields });
        try
        {
            using var recorder = files is null ? null : new RunRecorder(uplink.Array, files, plan, payload, session.Events.Origin);
            uplink.Recorder = recorder;
            Diagnosis.Watch(uplink, new ClosedLoop(experiment, uplink, processor, cancel).Run);
        }
        finally
        {
            // Transmission ends before the wait for the disk.
            uplink.Dispose();
            var leadSeconds = uplink.Exchange.LeadSeconds;
            var recorded = files is null ? null : Recordings.Close(files, log);
            session.Amend(summary => summary with { LeadSeconds = leadSeconds, Recording = recorded });
            payload.Finish();
        }
    }

    private static ToneMap ChooseTones(Experiment experiment, FramePlan plan, Acquired measured, ILogger log)
    {
        if (experiment.Estimator.TonesPerSubband is { } given)
        {
            return new(plan, given);
        }

        log.Debug("All users are in lock. Each subband is estimated in {Tones} tones", measured.Tones.TonesPerSubband);
        if (measured.Unresolved > MaxUnresolved)
        {
            log.Warning(
                "{Share:0%} of the channel's energy varies within a tone, so measured rates will be off. "
                + "Raise frame.fft_size, or frame.silence_symbols and frame.data_symbols; for weak users, raise frame.pilots",
                measured.Unresolved);
        }

        return measured.Tones;
    }
}
