using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

/// <summary>A native stream. It keeps its device alive, so that the two are released in order whatever the finalizer does.</summary>
internal sealed class StreamHandle : SafeHandle
{
    private readonly DeviceHandle device;

    public StreamHandle(DeviceHandle device, nint stream)
        : base(-1, ownsHandle: true)
    {
        var added = false;
        device.DangerousAddRef(ref added);
        this.device = device;
        SetHandle(stream);
    }

    // A stream is any value its driver likes, and some use 0.
    public override bool IsInvalid => handle == -1;

    protected override bool ReleaseHandle()
    {
        var result = Native.SoapySDRDevice_closeStream(device.DangerousGetHandle(), handle);
        device.DangerousRelease();
        return result == 0;
    }
}
