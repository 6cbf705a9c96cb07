using Serilog;
using Testbed.Captures;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Radio.Pipeline;
using Testbed.Results;

namespace Testbed.Control.Recording;

/// <summary>Records an experiment's receivers as SigMF. No user is opened, and nothing is transmitted.</summary>
internal static class ReceiveOnly
{
    private const int ChunkSamples = 2048;
    private const double SettlingSeconds = 0.02;
    private const double MaxClockReadingErrorSeconds = 0.05;

    /// <summary>An interrupt or a failing radio still leaves a finished recording.</summary>
    public static CaptureSummary Capture(
        Experiment experiment,
        Func<RadioRequest, IRadio> open,
        double seconds,
        string basePath,
        Action<CaptureSummary>? started,
        ILogger log,
        CancellationToken cancel)
    {
        using var rig = RadioRig.Open(experiment with { Users = [] }, open, log, cancel);
        var samples = (long)Math.Round(seconds * rig.SampleRateHz);
        var options = Recordings.Options(experiment, rig, samples);
        rig.Start(cancel);
        using var recorder = new SigmfRecorder(basePath, options);
        var begun = new CaptureSummary
        {
            File = recorder.MetadataPath,
            Channels = options.Channels,
            SampleRateHz = options.SampleRateHz,
            Radios = rig.Describe(),
        };
        started?.Invoke(begun);
        var status = Outcomes.Completed;
        string? error = null;
        try
        {
            Record(rig, recorder, samples, log, cancel);
        }
        catch (OperationCanceledException)
        {
            status = Outcomes.Interrupted;
        }
        catch (RunFailedException failure)
        {
            error = failure.Message;
        }

        rig.Dispose();
        var recorded = Recordings.Close(recorder, log);
        error ??= recorded.Failure;
        return begun with
        {
            Status = error is null ? status : Outcomes.Failed,
            Error = error,
            SamplesPerChannel = recorded.SamplesPerChannel,
            SamplesDropped = recorded.SamplesDropped,
            Gaps = recorded.Gaps,
            Failure = recorded.Failure,
        };
    }

    private static void Record(RadioRig rig, SigmfRecorder recorder, long samples, ILogger log, CancellationToken cancel)
    {
        var now = rig.Receivers[0].Radio.ReadClock();
        using var array = new ReceiveArray(
            [.. rig.Receivers.Select(device => (device.Radio, device.Receiver!.Antennas))], rig.SampleRateHz, cancel);
        Align(rig, array, log);

        // The radios ran unread while the files were made, and any overflow from that must be past before the recording starts.
        array.SkipTo(now + 1);
        array.SkipTo(rig.Receivers[0].Radio.ReadClock() + (long)(SettlingSeconds * rig.SampleRateHz));
        var start = array.Latest;
        var chunk = new IqBuffer(rig.Receivers.Sum(device => device.Receiver!.Antennas), ChunkSamples);
        for (long done = 0; done < samples && recorder.Failure is null; done += ChunkSamples)
        {
            cancel.ThrowIfCancellationRequested();
            var count = (int)Math.Min(ChunkSamples, samples - done);
            if (array.Read(start + done, count, chunk))
            {
                recorder.Write(chunk, 0, count, done);
            }
        }
    }

    /// <summary>Clocks set on a pulse-per-second edge differ by whole seconds. Without one there is no signal to align on.</summary>
    private static void Align(RadioRig rig, ReceiveArray array, ILogger log)
    {
        var rate = rig.SampleRateHz;
        long[] wholeSeconds = [.. array.Offsets.Select(offset => (long)Math.Round(Math.Round(offset / rate) * rate))];
        var claimPps = rig.Receivers.Skip(1).All(device => device.Settings.SharesTimeWith(rig.Receivers[0].Settings));
        var agreeWithPps = wholeSeconds.Zip(array.Offsets)
            .All(pair => Math.Abs(pair.First - pair.Second) < MaxClockReadingErrorSeconds * rate);
        if (claimPps && agreeWithPps)
        {
            wholeSeconds.CopyTo(array.Offsets, 0);
        }
        else if (rig.Receivers.Count > 1)
        {
            log.Warning("The receivers share no PPS, so their channels are aligned only to within some milliseconds. "
                + "Set radio.time_source to align them");
        }
    }
}
