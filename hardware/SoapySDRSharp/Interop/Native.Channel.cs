using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

// The calls about one channel.
internal static unsafe partial class Native
{
    [LibraryImport(Library)]
    public static partial nuint SoapySDRDevice_getNumChannels(DeviceHandle device, Direction direction);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_getFullDuplex(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listAntennas(DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setAntenna(DeviceHandle device, Direction direction, nuint channel, string name);

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_getAntenna(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_hasDCOffsetMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setDCOffsetMode(
        DeviceHandle device, Direction direction, nuint channel, [MarshalAs(UnmanagedType.U1)] bool automatic);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_getDCOffsetMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_hasGainMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setGainMode(
        DeviceHandle device, Direction direction, nuint channel, [MarshalAs(UnmanagedType.U1)] bool automatic);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_getGainMode(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_hasDCOffset(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setDCOffset(DeviceHandle device, Direction direction, nuint channel, double i, double q);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_getDCOffset(
        DeviceHandle device, Direction direction, nuint channel, out double i, out double q);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.U1)]
    public static partial bool SoapySDRDevice_hasIQBalance(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setIQBalance(DeviceHandle device, Direction direction, nuint channel, double i, double q);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_getIQBalance(
        DeviceHandle device, Direction direction, nuint channel, out double i, out double q);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listGains(DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setGain(DeviceHandle device, Direction direction, nuint channel, double gain);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setGainElement(
        DeviceHandle device, Direction direction, nuint channel, string name, double gain);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getGain(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial double SoapySDRDevice_getGainElement(DeviceHandle device, Direction direction, nuint channel, string name);

    [LibraryImport(Library)]
    public static partial ValueRange SoapySDRDevice_getGainRange(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial ValueRange SoapySDRDevice_getGainElementRange(
        DeviceHandle device, Direction direction, nuint channel, string name);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setFrequency(
        DeviceHandle device, Direction direction, nuint channel, double frequency, NativeKwargs* args);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getFrequency(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial ValueRange* SoapySDRDevice_getFrequencyRange(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setSampleRate(DeviceHandle device, Direction direction, nuint channel, double rate);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getSampleRate(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial ValueRange* SoapySDRDevice_getSampleRateRange(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_setBandwidth(DeviceHandle device, Direction direction, nuint channel, double bandwidth);

    [LibraryImport(Library)]
    public static partial double SoapySDRDevice_getBandwidth(DeviceHandle device, Direction direction, nuint channel);

    [LibraryImport(Library)]
    public static partial ValueRange* SoapySDRDevice_getBandwidthRange(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)]
    public static partial byte** SoapySDRDevice_listChannelSensors(
        DeviceHandle device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte* SoapySDRDevice_readChannelSensor(DeviceHandle device, Direction direction, nuint channel, string key);
}
