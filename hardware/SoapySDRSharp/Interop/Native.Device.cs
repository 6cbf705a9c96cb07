using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

// The calls about a whole device.
internal static unsafe partial class Native
{
    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getDriverKey(DeviceHandle device);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getHardwareKey(DeviceHandle device);

    [LibraryImport(Library)]
    public static partial NativeKwargs SoapySDRDevice_getHardwareInfo(DeviceHandle device);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setMasterClockRate(DeviceHandle device, double rate);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getMasterClockRate(DeviceHandle device);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listClockSources(DeviceHandle device, out nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setClockSource(DeviceHandle device, string source);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getClockSource(DeviceHandle device);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listTimeSources(DeviceHandle device, out nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setTimeSource(DeviceHandle device, string source);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getTimeSource(DeviceHandle device);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_hasHardwareTime(DeviceHandle device, string what);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial long SoapySDRDevice_getHardwareTime(DeviceHandle device, string what);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setHardwareTime(DeviceHandle device, long timeNs, string what);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listSensors(DeviceHandle device, out nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte* SoapySDRDevice_readSensor(DeviceHandle device, string key);

    [LibraryImport(Library)]
    public static partial NativeArgInfo* SoapySDRDevice_getSettingInfo(DeviceHandle device, out nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_writeSetting(DeviceHandle device, string key, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte* SoapySDRDevice_readSetting(DeviceHandle device, string key);
}
