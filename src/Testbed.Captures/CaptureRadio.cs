using Testbed.Captures.Reading;
using Testbed.Dsp;
using Testbed.Radio;

namespace Testbed.Captures;

/// <summary>
/// A capture as a receive-only radio in virtual time. A sample's time is its global index, so recorded gaps are gaps again.
/// Damaged data is an <see cref="InputException"/>, and the end an <see cref="EndOfCaptureException"/>.
/// </summary>
internal sealed class CaptureRadio : IRadio
{
    private readonly Capture capture;
    private readonly Dataset dataset;
    private readonly double sampleRateHz;
    private readonly CaptureReader reader;
    private int[]? channels;
    private IqBuffer? all;
    private int segment;
    private bool wasStarted;
    private bool isStarted;

    /// <summary>Verifies the checksum first, because a replay may stop before the end of the data.</summary>
    public CaptureRadio(Capture capture, CancellationToken cancellation = default)
    {
        this.capture = capture;
        dataset = capture.First;
        sampleRateHz = dataset.SampleRateHz
            ?? throw new InputException($"{capture.Name}: it states no sample rate, so it cannot be played.");
        if (capture.Datasets.FirstOrDefault(each => each.Truncation is not null) is { } truncated)
        {
            throw truncated.File.Error($"the data is truncated: {truncated.Truncation}. Copy it again.");
        }

        using (var check = new CaptureReader(capture, verifiesChecksums: true))
        {
            check.Finish(cancellation);
        }

        reader = new(capture, verifiesChecksums: false);
        Info = new(capture.Name)
        {
            Driver = "capture",
            Hardware = dataset.Metadata?.Global.Find("core:hw")?.ToString() ?? "",
            IsSimulated = true,
            HasVirtualTime = true,
        };
    }

    public RadioInfo Info { get; }

    /// <summary>Picks channels. The rate and frequency read back are the capture's, whatever was wanted.</summary>
    public RadioSettings Configure(RadioSettings wanted)
    {
        if (wanted is not { Transmit: null, Receive: { Channels.Count: > 0 } receive })
        {
            throw new InputException($"{capture.Name}: a capture can only receive.");
        }

        if (receive.Channels.Where(channel => channel < 0 || channel >= capture.Channels).ToArray() is [var missing, ..])
        {
            throw new InputException(
                $"{capture.Name}: there is no receive channel {missing}: the capture has {capture.Channels}, numbered from 0.");
        }

        channels = [.. receive.Channels];
        isStarted = false;
        all = channels.SequenceEqual(Enumerable.Range(0, capture.Channels)) ? null : new(capture.Channels, Info.ReadSamples);
        return new(sampleRateHz) { Receive = new(channels, dataset.FrequencyHz ?? receive.FrequencyHz) };
    }

    /// <summary>Plays on from where it stopped.</summary>
    public void Start()
    {
        if (channels is null)
        {
            throw new InvalidOperationException($"{capture.Name} must be configured first.");
        }

        wasStarted = true;
        isStarted = true;
    }

    /// <summary>The time of the next sample.</summary>
    public long ReadClock()
    {
        while (segment + 1 < dataset.Segments.Count && reader.Position == dataset.EndOf(segment))
        {
            segment++;
        }

        return dataset.Segments[segment].GlobalIndex + reader.Position - dataset.Segments[segment].SampleStart;
    }

    public SampleBlock Receive(IqBuffer buffer, TimeSpan timeout)
    {
        if (!wasStarted)
        {
            throw new InvalidOperationException($"{capture.Name} has not been started.");
        }

        var time = ReadClock();
        ArgumentOutOfRangeException.ThrowIfNotEqual(buffer.Channels, channels!.Length);
        if (!isStarted)
        {
            return new(0, time);
        }

        if (reader.Position == capture.Samples)
        {
            throw new EndOfCaptureException(capture.Name, time);
        }

        var count = reader.Read(all ?? buffer, Math.Min(buffer.Length, dataset.EndOf(segment) - reader.Position));
        for (var i = 0; i < channels.Length; i++)
        {
            var samples = buffer[i][..count];
            all?[channels[i]][..count].CopyTo(samples);
            if (IqMath.CountAtLimit(samples, float.PositiveInfinity) > 0)
            {
                var index = reader.Position - count
                    + Array.FindIndex(samples.ToArray(), sample => !float.IsFinite(sample.I) || !float.IsFinite(sample.Q));
                throw dataset.File.Error(
                    $"sample {index} of channel {channels[i]} is NaN or infinite, so the capture cannot be played past it.");
            }
        }

        return new(count, time);
    }

    public int Transmit(IqBuffer buffer, int offset, int count, long time, bool endsBurst, TimeSpan timeout) =>
        throw new InvalidOperationException($"{capture.Name} is not configured to transmit.");

    /// <summary>There are none: a recorded loss shows as a gap in the times.</summary>
    public bool TryReadEvent(out StreamEvent streamEvent)
    {
        streamEvent = default;
        return false;
    }

    public void StopStreams() => isStarted = false;

    public void Dispose() => reader.Dispose();
}
