using SoapySDRSharp;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>
/// What the streams of both directions have in common. Each has a lock, since SoapyRemote's server
/// starts a stream and polls its status while another thread is inside a read or write.
/// </summary>
internal abstract class EmulatedStream(EmulatedDevice device, int[] channels) : IStream
{
    private readonly object gate = new();
    private int changes;

    public int ChannelCount => channels.Length;

    public int Mtu => Radio.Profile.Mtu;

    public string LastError { get; private set; } = "";

    public bool IsActive { get; protected set; }

    public bool IsClosed { get; private set; }

    public int[] Channels => channels;

    protected object Gate => gate;

    protected EmulatedDevice Device => device;

    protected Transceiver Radio => device.Radio;

    protected Medium Medium => device.Medium;

    protected AirTime Time => device.Medium.Time;

    protected DriverFamily Family => Radio.Profile.Family;

    protected StatusQueue Statuses { get; } = new(device.Medium.Time, device.Radio.Profile.Family == DriverFamily.Lime);

    public int Activate(StreamFlags flags = StreamFlags.None, long timeNs = 0, int count = 0)
    {
        lock (gate)
        {
            Interrupt();
            return IsUsable(Time.Now) ? Start(flags, timeNs, count) : StreamError.Failed;
        }
    }

    public int Deactivate(StreamFlags flags = StreamFlags.None, long timeNs = 0)
    {
        lock (gate)
        {
            Interrupt();
            Stop();
            return IsUsable(Time.Now) ? 0 : StreamError.Failed;
        }
    }

    public int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        lock (gate)
        {
            return Receive(buffers[..ChannelCount], count, ref flags, ref timeNs, timeoutUs);
        }
    }

    public int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        lock (gate)
        {
            return Transmit(buffers[..ChannelCount], count, ref flags, timeNs, timeoutUs);
        }
    }

    public int ReadStatus(ref ulong channelMask, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        if (!IsUsable(Time.Now))
        {
            return StreamError.Failed;
        }

        return CollectStatus() ? Statuses.Take(ref channelMask, ref flags, ref timeNs, timeoutUs) : StreamError.NotSupported;
    }

    public void Dispose()
    {
        lock (gate)
        {
            if (!IsClosed)
            {
                Interrupt();
                Close();
                IsClosed = true;
                IsActive = false;
            }
        }
    }

    protected abstract int Start(StreamFlags flags, long timeNs, int count);

    protected abstract void Stop();

    protected virtual void Close() => Stop();

    protected virtual int Receive(
        ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs) => StreamError.NotSupported;

    protected virtual int Transmit(
        ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs) => StreamError.NotSupported;

    /// <summary>Posts the events that the passing of time has brought. False where the stream has no status.</summary>
    protected abstract bool CollectStatus();

    protected void Interrupt()
    {
        changes++;
        Monitor.PulseAll(gate);
    }

    /// <summary>On the wall clock, waits without the lock until a moment. False if the stream was started or stopped meanwhile.</summary>
    protected bool PauseUntil(double seconds)
    {
        var seen = changes;
        while (!Time.IsVirtual && seen == changes && seconds - Time.Now is > 0 and var left)
        {
            Monitor.Wait(gate, (int)Math.Min(Math.Ceiling(left * 1e3), int.MaxValue));
        }

        return seen == changes;
    }

    /// <summary>
    /// Opens every call. False, with the reason in <see cref="LastError"/>, where the stream cannot be used at that moment.
    /// </summary>
    protected bool IsUsable(double seconds)
    {
        var reason = Radio.IsUnplugged(seconds) ? EmulatedDevice.UnpluggedMessage : "";
        reason = IsClosed ? "The stream is closed." : reason;
        LastError = reason;
        return reason.Length == 0;
    }

    /// <summary>What a driver's exception looks like to the caller.</summary>
    protected int Fail(string message)
    {
        LastError = message;
        return StreamError.Failed;
    }

    protected int TimeOut(double deadline)
    {
        PauseUntil(deadline);
        return StreamError.Timeout;
    }

    /// <summary>
    /// Short transfers end at packet boundaries that depend on the position alone: one to four packets apart, and uneven.
    /// </summary>
    protected int UntilBreak(long position)
    {
        var packet = (long)Math.Floor((double)position / Mtu) + 1;
        while (packet % 4 != 0 && (ulong)packet * 0x9E3779B97F4A7C15 >> 62 != 0)
        {
            packet++;
        }

        return (int)Math.Max(1, (packet * Mtu) - position);
    }
}
