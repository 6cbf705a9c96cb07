using System.Collections.Concurrent;
using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

/// <summary>One reference to a native device. The library hands out the same pointer each time one radio is opened.</summary>
internal sealed class DeviceHandle : SafeHandle
{
    private static readonly ConcurrentDictionary<nint, int> References = new();

    public DeviceHandle(nint device)
        : base(0, ownsHandle: true)
    {
        SetHandle(device);
        References.AddOrUpdate(device, 1, (_, count) => count + 1);
    }

    public override bool IsInvalid => handle == 0;

    public bool IsShared => References.GetValueOrDefault(handle) > 1;

    protected override bool ReleaseHandle()
    {
        if (References.AddOrUpdate(handle, 0, (_, count) => count - 1) == 0)
        {
            References.TryRemove(new(handle, 0));
        }

        return Native.SoapySDRDevice_unmake(handle) == 0;
    }
}
