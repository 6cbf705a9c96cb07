using Serilog;
using Testbed.Air.Frames;
using Testbed.Captures;
using Testbed.Control.Links;
using Testbed.Control.Loop;
using Testbed.Control.Recording;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Control.Tdd;
using Testbed.Experiments;
using Testbed.Mimo.Learning;

namespace Testbed.Control;

/// <summary>Runs an experiment on radios.</summary>
public static class ExperimentRunner
{
    private const double MostUnresolved = 0.05;

    /// <summary>Once the run folder exists, every outcome is a result with a whole folder, never an exception.</summary>
    /// <exception cref="InputException">The experiment, the folder or a radio's settings are wrong. Nothing was transmitted.</exception>
    /// <exception cref="RunFailedException">A radio could not be opened.</exception>
    public static RunResult Run(ExperimentDocument document, RunOptions options, CancellationToken cancel = default)
    {
        var experiment = document.ReadAll(() => Experiment.Read(document));
        if (experiment.Calibration.Profile is not null && options.Calibration is null)
        {
            throw document.Root.Table("calibration").Error("profile", "is set, but nothing would apply it. Pass the run's options through StoredCalibration.Apply.");
        }

        RunFolder.RequireUnused(options.Folder);
        using var log = new RunLog(options.Log);
        using var rig = RadioRig.Open(experiment, options.OpenRadio, log.Logger, cancel);
        rig.RequireConsent(options.MayTransmit);
        var plan = experiment.Plan(rig.SampleRateHz);
        var recording = options.Record ? Recordings.Options(experiment, rig, plan) : null;
        if (recording is not null)
        {
            SigmfRecorder.RequireRoom(RunFolder.NearestExisting(options.Folder), recording);
        }

        var folder = RunFolder.Create(options.Folder, experiment.Name);
        using var output = new RunOutput(folder, document, experiment, plan, options, log, new() { ["radios"] = RunManifest.Describe(rig) });
        log.Logger.Information(
            "{Name}: {Users} users, {Antennas} receive antennas, {Frames} frames of {Period:0.###} ms, in {Folder}",
            experiment.Name, plan.Users, plan.ReceiveAntennas, experiment.Frames, plan.PeriodSeconds * 1e3, folder.Path);
        return output.Finish(() =>
        {
            // The streams stop here. The radios are released only after the summary is saved, since a driver that has lost its device may hang then.
            options.Started?.Invoke(folder);
            var corrections = options.Calibration?.Invoke(rig, folder, log.Logger) ?? Corrections.None(experiment);
            output.Extras["calibration"] = corrections.Source;
            using var uplink = new Uplink(experiment, rig, corrections, output.Events, cancel);
            RunLoop(experiment, options, uplink, output, recording, log.Logger, cancel);
        });
    }

    private static void RunLoop(Experiment experiment, RunOptions options, Uplink uplink, RunOutput output, RecordingOptions? recording, ILogger log, CancellationToken cancel)
    {
        var plan = uplink.Plan;
        var tones = ChooseTones(experiment, plan, new Acquisition(experiment, uplink, cancel).Run(), log);
        foreach (var (name, cfoHz) in uplink.OffReference())
        {
            log.Warning("{User}: its carrier is {Offset:0} Hz off, so its clock source is not the receiver's reference. The offset is corrected; check its 10 MHz cable", name, cfoHz);
        }

        var learner = options.Learner?.Invoke(tones.Layout) ?? Learners.Create(experiment.Learner, tones.Layout);
        var processor = output.StartScoring(plan, tones, uplink.ReceiveChains, learner, realTime: !uplink.Array.HasVirtualTime);
        output.Extras["feedback"] = uplink.Downlink is null ? "receiver" : "tdd";
        processor.Feedback = uplink.Downlink is null ? null : TddStart.Run(experiment, uplink, tones, log, cancel);
        var fields = RecordedSetup.ToFields(experiment.Seed, plan, tones, uplink.AntennaDelays, uplink.Corrections);
        var files = recording is null ? null : new SigmfRecorder(output.Folder[RunRecorder.BaseName], recording with { Fields = fields });
        try
        {
            using var recorder = files is null ? null : new RunRecorder(uplink.Array, files, plan, output.Events.Origin);
            new ClosedLoop(experiment, uplink, processor, cancel) { Recorder = recorder }.Run();
        }
        finally
        {
            // Transmission ends before the wait for the disk.
            uplink.Dispose();
            output.Extras["lead_time"] = uplink.Schedule.LeadSeconds;
            output.Extras["recording"] = files is null ? null : Recordings.Close(files, log);
        }
    }

    private static ToneMap ChooseTones(Experiment experiment, FramePlan plan, (ToneMap Tones, double Unresolved) measured, ILogger log)
    {
        if (experiment.Estimator.TonesPerSubband is { } given)
        {
            return new(plan, given);
        }

        log.Debug("All users are in lock. Each subband is estimated in {Tones} tones", measured.Tones.TonesPerSubband);
        if (measured.Unresolved > MostUnresolved)
        {
            log.Warning(
                "{Share:0%} of the channel's energy varies within a tone, so measured rates will be off. Raise frame.fft_size, or frame.silence_symbols and frame.data_symbols",
                measured.Unresolved);
        }

        return measured.Tones;
    }
}
