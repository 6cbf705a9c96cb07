using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using static SoapySDRSharp.Interop.Native;

namespace SoapySDRSharp.Interop;

/// <summary>A stream of a native device.</summary>
[SuppressMessage("Naming", "CA1711", Justification = "SoapySDR's own name.")]
internal sealed unsafe class NativeStream(DeviceHandle device, StreamHandle stream, int channelCount) : IStream
{
    public int ChannelCount => channelCount;

    public int Mtu => (int)Math.Min(Results.Checked(SoapySDRDevice_getStreamMTU(device, stream)), int.MaxValue);

    public string LastError { get; private set; } = "";

    public bool IsClosed => stream.IsClosed;

    public int Activate(StreamFlags flags = StreamFlags.None, long timeNs = 0, int count = 0) =>
        Noted(SoapySDRDevice_activateStream(device, stream, flags, timeNs, checked((nuint)count)));

    public int Deactivate(StreamFlags flags = StreamFlags.None, long timeNs = 0) =>
        Noted(SoapySDRDevice_deactivateStream(device, stream, flags, timeNs));

    public int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(buffers.Length, channelCount);
        fixed (nint* addresses = buffers)
        {
            return Noted(
                SoapySDRDevice_readStream(device, stream, addresses, checked((nuint)count), ref flags, ref timeNs, Timeout(timeoutUs)));
        }
    }

    public int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(buffers.Length, channelCount);
        fixed (nint* addresses = buffers)
        {
            return Noted(
                SoapySDRDevice_writeStream(device, stream, addresses, checked((nuint)count), ref flags, timeNs, Timeout(timeoutUs)));
        }
    }

    public int ReadStatus(ref ulong channelMask, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        var mask = (nuint)channelMask;
        var result = Noted(SoapySDRDevice_readStreamStatus(device, stream, ref mask, ref flags, ref timeNs, Timeout(timeoutUs)));
        channelMask = mask;
        return result;
    }

    public void Dispose() => stream.Dispose();

    // A C long has 32 bits on Windows.
    private static CLong Timeout(long microseconds) => new((int)Math.Clamp(microseconds, 0, int.MaxValue));

    private int Noted(int result)
    {
        LastError = result == StreamError.Failed ? Results.LastError : "";
        return result;
    }
}
