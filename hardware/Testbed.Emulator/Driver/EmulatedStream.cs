using SoapySDRSharp;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>What the streams of both directions have in common.</summary>
internal abstract class EmulatedStream(EmulatedDevice device, int[] channels) : IStream
{
    public int ChannelCount => channels.Length;

    public int Mtu => Radio.Profile.Mtu;

    public string LastError { get; private set; } = "";

    public bool IsActive { get; protected set; }

    public bool IsClosed { get; private set; }

    public int[] Channels => channels;

    protected EmulatedDevice Device => device;

    protected Transceiver Radio => device.Radio;

    protected Medium Medium => device.Medium;

    protected AirTime Time => device.Medium.Time;

    protected DriverFamily Family => Radio.Profile.Family;

    protected StatusQueue Statuses { get; } = new(device.Medium.Time, device.Radio.Profile.Family == DriverFamily.Lime);

    public abstract int Activate(StreamFlags flags = StreamFlags.None, long timeNs = 0, int count = 0);

    public abstract int Deactivate(StreamFlags flags = StreamFlags.None, long timeNs = 0);

    public virtual int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs) => StreamError.NotSupported;

    public virtual int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs) => StreamError.NotSupported;

    public abstract int ReadStatus(ref ulong channelMask, ref StreamFlags flags, ref long timeNs, long timeoutUs);

    public void Dispose()
    {
        if (!IsClosed)
        {
            Close();
            (IsClosed, IsActive) = (true, false);
        }
    }

    protected abstract void Close();

    /// <summary>Opens every call. False, with the reason in <see cref="LastError"/>, where the stream cannot be used at that moment.</summary>
    protected bool IsUsable(double seconds)
    {
        LastError = IsClosed ? "The stream is closed." : Radio.IsUnplugged(seconds) ? EmulatedDevice.UnpluggedMessage : "";
        return LastError.Length == 0;
    }

    /// <summary>What a driver's exception looks like to the caller.</summary>
    protected int Fail(string message)
    {
        LastError = message;
        return StreamError.Failed;
    }

    protected int TimeOut(double deadline)
    {
        Time.BlockUntil(deadline);
        return StreamError.Timeout;
    }

    /// <summary>Short transfers end at packet boundaries that depend on the position alone: one to four packets apart, and uneven.</summary>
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
