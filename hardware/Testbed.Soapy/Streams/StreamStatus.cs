using System.Numerics;
using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy.Setup;

namespace Testbed.Soapy.Streams;

/// <summary>Polls a stream's status without waiting, until the driver says that it has none.</summary>
internal sealed class StreamStatus(OpenDevice open, DeviceSetup setup, IStream stream)
{
    /// <summary>Bounds one round of polling, for drivers that repeat a status for ever.</summary>
    public const int MaxPerRound = 64;

    private bool isSupported = true;
    private ulong channelMask;
    private StreamFlags flags;
    private long timeNs;

    /// <summary>Takes the next status: 0 for a burst's acknowledgement, else a <see cref="StreamError"/>.</summary>
    public bool TryRead(out int status)
    {
        channelMask = 0;
        flags = StreamFlags.None;
        timeNs = 0;
        status = isSupported ? stream.ReadStatus(ref channelMask, ref flags, ref timeNs, 0) : StreamError.NotSupported;
        isSupported = status != StreamError.NotSupported;

        // From SoapyRemote a bare stream error is a closed connection, or a write that failed at the far end.
        if (status == StreamError.Failed && (stream.LastError.Length > 0 || open.IsRemote))
        {
            throw open.Lost("reading the stream status", stream, status);
        }

        var hasStatus = isSupported && status != StreamError.Timeout;
        if (hasStatus && open.Quirks.StatusNeverClears)
        {
            // From here on, losses show in the timestamps, and late bursts as frames in which the user is not heard.
            isSupported = false;
        }

        return hasStatus;
    }

    /// <summary>The last status as an event.</summary>
    public StreamEvent As(StreamEventKind kind) => new(
        kind,
        BitOperations.IsPow2(channelMask) ? BitOperations.Log2(channelMask) : null,
        open.Quirks.StatusHasEventTime && (flags & StreamFlags.HasTime) != 0 ? SoapyTime.NsToTicks(timeNs, setup.TickRateHz) : null);
}
