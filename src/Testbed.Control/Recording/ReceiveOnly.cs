using System.Text.Json.Nodes;
using Serilog;
using Testbed.Captures;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Radio;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Recording;

/// <summary>Records an experiment's receivers as SigMF. No user is opened, and nothing is transmitted.</summary>
internal static class ReceiveOnly
{
    private const int ChunkSamples = 2048;
    private const double SettlingSeconds = 0.02;

    /// <summary>Returns a summary. An interrupt or a failing radio still leaves a finished recording.</summary>
    public static JsonObject Capture(Experiment experiment, Func<RadioRequest, IRadio> open, double seconds, string basePath, ILogger log, CancellationToken cancel)
    {
        using var rig = RadioRig.Open(experiment with { Users = [] }, open, log, cancel);
        var samples = (long)Math.Round(seconds * rig.SampleRateHz);
        var options = Recordings.Options(experiment, rig, samples);
        rig.Start(cancel);
        using var recorder = new SigmfRecorder(basePath, options);
        var (status, error) = ("completed", (string?)null);
        try
        {
            Record(rig, recorder, samples, log, cancel);
        }
        catch (Exception stop) when (stop is OperationCanceledException or RunFailedException)
        {
            (status, error) = stop is RunFailedException ? ("failed", stop.Message) : ("interrupted", null);
        }

        var radios = RunManifest.Describe(rig);
        rig.Dispose();
        var summary = Recordings.Close(recorder, log);
        summary.Insert(0, "format", RunFolder.Format);
        summary.Insert(1, "status", recorder.Failure is null ? status : "failed");
        (summary["file"], summary["error"], summary["channels"]) = (recorder.MetadataPath, error ?? recorder.Failure, options.Channels);
        (summary["sample_rate"], summary["radios"]) = (options.SampleRateHz, radios);
        return summary;
    }

    private static void Record(RadioRig rig, SigmfRecorder recorder, long samples, ILogger log, CancellationToken cancel)
    {
        var now = rig.Receivers[0].Radio.ReadClock();
        using var array = new ReceiveArray([.. rig.Receivers.Select(device => (device.Radio, device.Receiver!.Antennas))], rig.SampleRateHz, cancel);
        Align(rig, array, log);

        // The radios ran unread while the files were made, and any overflow from that must be past before the recording starts.
        array.SkipTo(now + 1);
        array.SkipTo(rig.Receivers[0].Radio.ReadClock() + (long)(SettlingSeconds * rig.SampleRateHz));
        var (start, chunk) = (array.Latest, new IqBuffer(rig.Receivers.Sum(device => device.Receiver!.Antennas), ChunkSamples));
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
        const double MostReadingErrorSeconds = 0.05;
        long[] rounded = [.. array.Offsets.Select(offset => (long)Math.Round(Math.Round(offset / rig.SampleRateHz) * rig.SampleRateHz))];
        if (rig.Receivers.All(device => RadioSettings.IsOutside(device.Settings.TimeSource))
            && rounded.Zip(array.Offsets).All(offsets => Math.Abs(offsets.First - offsets.Second) < MostReadingErrorSeconds * rig.SampleRateHz))
        {
            rounded.CopyTo(array.Offsets, 0);
        }
        else if (rig.Receivers.Count > 1)
        {
            log.Warning("The receivers share no PPS, so their channels are aligned only to within some milliseconds. Set radio.time_source to align them");
        }
    }
}
