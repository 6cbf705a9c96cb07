using Serilog;
using Testbed.Air.Frames;
using Testbed.Captures;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Control.Recording;

/// <summary>What recording a run and recording alone have in common.</summary>
internal static class Recordings
{
    // The size of a ticket's annotation, of each user in it, and of each entry of a covariance.
    private const long BytesPerTicket = 300;
    private const long BytesPerUser = 130;
    private const long BytesPerEntry = 45;

    public static RecordingOptions Options(Experiment experiment, RadioRig rig, long samples) =>
        new(experiment.ReceiveAntennas, rig.SampleRateHz, rig.Receivers[0].Settings.Receive!.FrequencyHz)
        {
            Type = experiment.RecordsCi16 ? RecordingType.Ci16 : RecordingType.Cf32,
            Hardware = string.Join("; ", rig.Receivers.Select(Describe)),
            Description = experiment.Name,
            ExpectedSamples = samples,
            Lossless = rig.Receivers[0].Radio.Info.HasVirtualTime,
        };

    public static RecordingOptions Options(Experiment experiment, RadioRig rig, FramePlan plan)
    {
        var userBytes = plan.UserAntennas.Sum(antennas => BytesPerUser + (BytesPerEntry * plan.Subbands * antennas * antennas));
        var options = Options(experiment, rig, (long)experiment.Frames * plan.PeriodSamples);
        return options with { ExpectedAnnotationBytes = experiment.Frames * (BytesPerTicket + userBytes) };
    }

    /// <summary>Finishes the files, warns of any loss, and describes the result.</summary>
    public static RecordingSummary Close(SigmfRecorder recorder, ILogger log)
    {
        recorder.Dispose();
        if (recorder.Failure is { } failure)
        {
            log.Warning("The recording ended early: {Reason}", failure);
        }
        else if (recorder.SamplesDropped > 0)
        {
            log.Warning(
                "The disk was too slow, and the recording lacks {Samples} samples. Record as ci16, or to a faster disk",
                recorder.SamplesDropped);
        }

        return new()
        {
            File = Path.GetFileName(recorder.MetadataPath),
            SamplesPerChannel = recorder.SamplesWritten,
            SamplesDropped = recorder.SamplesDropped,
            Gaps = recorder.Gaps,
            Failure = recorder.Failure,
        };
    }

    private static string Describe(RigDevice device) =>
        $"{(device.Radio.Info.IsSimulated ? "simulated " : "")}{device.Radio.Info.Hardware} {device.Radio.Info.Serial}, "
        + $"channels {string.Join(',', device.Receiver!.Channels)}, gain {device.Settings.Receive!.GainDb} dB";
}
