using System.Diagnostics;
using SoapySDRSharp;
using Testbed.Dsp;
using Testbed.Radio;
using Testbed.Soapy.Setup;

namespace Testbed.Soapy.Streams;

/// <summary>
/// Timed bursts on all channels: every packet carries its time, no sample reaches full scale, and every burst ends in zeros.
/// </summary>
internal sealed partial class TransmitStream : IDisposable
{
    /// <summary>Some drivers wrap around at ±1 instead of saturating.</summary>
    public const float Limit = 0.999f;

    /// <summary>The zeros added to a burst that does not end in one. Older LimeSDR gateware holds the last sample as a carrier.</summary>
    public const int TailSamples = 16;

    private const long TailTimeoutUs = 1_000_000;
    private static readonly TimeSpan DrainLimit = TimeSpan.FromSeconds(1);

    private readonly OpenDevice open;
    private readonly IStream stream;
    private readonly DeviceSetup setup;
    private readonly bool isPaired;
    private readonly EventQueue events;
    private readonly StreamStatus status;
    private readonly IqBuffer packet;
    private readonly IqBuffer zeros;
    private bool isActive;
    private long? firstTime;
    private long end;
    private bool isInBurst;
    private bool wasInBurstAtLastPoll;

    /// <summary>With <paramref name="isPaired"/>, the driver streams several channels, though some may carry only zeros.</summary>
    public TransmitStream(OpenDevice open, DeviceSetup setup, IStream stream, bool isPaired, EventQueue events)
    {
        this.open = open;
        this.setup = setup;
        this.stream = stream;
        this.isPaired = isPaired;
        this.events = events;
        status = new(open, setup, stream);
        packet = new(stream.ChannelCount, stream.Mtu > 0 ? Math.Min(stream.Mtu, 1 << 14) : 1024);
        zeros = new(stream.ChannelCount, TailSamples);
    }

    private long Now => SoapyTime.NsToTicks(open.Device.GetHardwareTime(), setup.TickRateHz);

    public void Start()
    {
        Activate();
        PollStatus();
        StartFeeding();
    }

    public int Write(IqBuffer buffer, int offset, int count, long time, bool endsBurst, TimeSpan timeout)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(buffer.Channels, stream.ChannelCount);
        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, buffer.Length - offset);
        lock (gate)
        {
            if (count > 0 && time != end)
            {
                EndBurst();
            }

            var isFirst = firstTime is null;
            var endsInZero = endsBurst && count > 0 && IsZero(buffer, offset + count - 1);
            var taken = Send(buffer, offset, count, time, endsInZero, Timeouts.Microseconds(timeout));
            if (endsBurst && taken == count)
            {
                EndBurst();
            }

            if (isFirst)
            {
                PollStatus();
            }

            return taken;
        }
    }

    public void PollStatus()
    {
        lock (gate)
        {
            TakeStatuses();
            wasInBurstAtLastPoll = isInBurst;
        }
    }

    /// <summary>
    /// Lets the queued bursts leave, followed by zeros. These are a burst of their own, since a tail that came late was
    /// dropped.
    /// </summary>
    public void Drain()
    {
        StopFeeding();
        if (firstTime is null)
        {
            return;
        }

        EndBurst();
        var margin = (long)(open.Quirks.CommandDelay.TotalSeconds / 3 * setup.TickRateHz);
        Send(zeros, 0, zeros.Length, Math.Max(end + packet.Length, Now + margin), endsBurst: true, TailTimeoutUs);
        if (!open.Wait.Until(() => Now >= end, DrainLimit, TimeSpan.FromMilliseconds(2)))
        {
            open.Log.Warning("{Radio}: bursts were still queued {Seconds} s after the stop", open.Name, DrainLimit.TotalSeconds);
        }
    }

    public void Dispose()
    {
        StopFeeding();
        if (isActive)
        {
            stream.Deactivate();
        }

        stream.Dispose();
    }

    private static bool IsZero(IqBuffer buffer, int index)
    {
        for (var channel = 0; channel < buffer.Channels; channel++)
        {
            if (buffer[channel][index] != default)
            {
                return false;
            }
        }

        return true;
    }

    private static void Guard(Span<Iq> samples)
    {
        if (IqMath.Clamp(samples, Limit) > 0)
        {
            foreach (ref var part in IqMath.Floats(samples))
            {
                part = float.IsNaN(part) ? 0 : part;
            }
        }
    }

    private void Activate()
    {
        if (stream.Activate() is var result and not (0 or StreamError.NotSupported))
        {
            throw open.Lost("starting transmission", stream, result);
        }

        isActive = true;
        lastWrite = Stopwatch.GetTimestamp();
    }

    // Never a write of no samples: UHD calls that a timeout, and Lime flushes nothing.
    private void EndBurst()
    {
        if (isInBurst && Send(zeros, 0, zeros.Length, end, endsBurst: true, TailTimeoutUs) < zeros.Length)
        {
            throw open.Failure(
                $"the device took no samples for {TailTimeoutUs / 1e6} s, so a burst could not be ended. Check its connection.");
        }
    }

    private int Send(IqBuffer buffer, int offset, int count, long time, bool endsBurst, long timeoutUs)
    {
        var taken = 0;
        while (taken < count)
        {
            var length = Math.Min(count - taken, packet.Length);
            for (var channel = 0; channel < packet.Channels; channel++)
            {
                buffer[channel].Slice(offset + taken, length).CopyTo(packet[channel]);
                Guard(packet[channel][..length]);
            }

            var flags = StreamFlags.HasTime | (endsBurst && taken + length == count ? StreamFlags.EndBurst : 0);
            var result = WritePacket(packet, length, flags, SoapyTime.TicksToNs(time + taken, setup.TickRateHz), timeoutUs);
            switch (result)
            {
                case > 0:
                    firstTime ??= time;
                    taken += result;
                    end = time + taken;
                    isInBurst = !(endsBurst && taken == count);
                    break;
                case 0 or StreamError.Timeout:
                    return taken;
                case StreamError.Underflow:
                    events.Add(new(StreamEventKind.Underflow, Time: time + taken));
                    return taken;
                case StreamError.TimeError:
                    // Refused as late: the rest is spent, as it would be had the device dropped it.
                    events.Add(new(StreamEventKind.LateBurst, Time: time + taken));
                    isInBurst = false;
                    return count;
                default:
                    throw open.Lost("transmitting", stream, result);
            }

            wasInBurstAtLastPoll &= isInBurst;
        }

        return taken;
    }

    // A SoapyRemote write that waits on a closed TCP connection never returns. The status shows the closing, so the waiting is done here.
    private int WritePacket(IqBuffer samples, int length, StreamFlags flags, long timeNs, long timeoutUs)
    {
        for (var began = Stopwatch.GetTimestamp(); ; Thread.Sleep(1))
        {
            if (open.IsRemote)
            {
                TakeStatuses();
            }

            RestartIfSlipped();
            lastWrite = Stopwatch.GetTimestamp();

            // Drivers change the flags, so each call gets its own.
            var given = flags;
            var result = stream.Write(IqMath.Floats(samples.All), 0, length, ref given, timeNs, open.IsRemote ? 0 : timeoutUs);
            if (!open.IsRemote || result != StreamError.Timeout || Stopwatch.GetElapsedTime(began).TotalMicroseconds >= timeoutUs)
            {
                return result;
            }
        }
    }

    private void TakeStatuses()
    {
        for (var polls = 0; polls < StreamStatus.MaxPerRound && status.TryRead(out var code); polls++)
        {
            if (Meaning(code) is { } kind)
            {
                events.Add(status.As(kind));
            }
        }
    }

    private StreamEventKind? Meaning(int code) => (code, open.Quirks.Underflow) switch
    {
        (0, _) => null,
        (StreamError.TimeError, _) => IsFalseAlarm() ? null : StreamEventKind.LateBurst,
        (StreamError.Underflow, _) when firstTime is null => null,
        (StreamError.Underflow, UnderflowMeaning.EmptyQueue) when !wasInBurstAtLastPoll => null,
        (StreamError.Underflow, UnderflowMeaning.LatePackets) => StreamEventKind.LateBurst,
        (StreamError.Underflow, _) => StreamEventKind.Underflow,
        _ => StreamEventKind.Corruption,
    };

    private bool IsFalseAlarm()
    {
        if (firstTime is { } first && !(open.Quirks.MayCallFirstBurstLate && Now < first))
        {
            return false;
        }

        open.Log.Information("{Radio}: ignored a false late-burst status, since no burst was due yet", open.Name);
        return true;
    }
}
