using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

/// <summary>The C API under its own names. Text comes back as pointers, since the runtime must never free it.</summary>
internal static unsafe partial class Native
{
    private const string Library = "SoapySDR";

    static Native() =>
        NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (name, _, _) => name == Library ? LibraryLoader.Handle : 0);

    [LibraryImport(Library)]
    public static partial byte* SoapySDR_getLibVersion();

    [LibraryImport(Library)]
    public static partial byte* SoapySDR_getABIVersion();

    [LibraryImport(Library)]
    public static partial void SoapySDR_free(void* memory);

    [LibraryImport(Library)]
    public static partial void SoapySDRStrings_clear(byte*** strings, nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRKwargs_set(NativeKwargs* args, string key, string value);

    [LibraryImport(Library)]
    public static partial void SoapySDRKwargs_clear(NativeKwargs* args);

    [LibraryImport(Library)]
    public static partial void SoapySDRKwargsList_clear(NativeKwargs* list, nuint length);

    [LibraryImport(Library)]
    public static partial void SoapySDRArgInfoList_clear(NativeArgInfo* list, nuint length);

    [LibraryImport(Library)]
    public static partial void SoapySDR_registerLogHandler(delegate* unmanaged[Cdecl]<LogLevel, byte*, void> handler);

    [LibraryImport(Library)]
    public static partial byte** SoapySDR_listModules(out nuint length);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial NativeKwargs SoapySDR_getLoaderResult(string path);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_lastStatus();

    [LibraryImport(Library)]
    public static partial byte* SoapySDRDevice_lastError();

    [LibraryImport(Library)]
    public static partial NativeKwargs* SoapySDRDevice_enumerate(NativeKwargs* args, out nuint length);

    [LibraryImport(Library)]
    public static partial nint SoapySDRDevice_make(NativeKwargs* args);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_unmake(nint device);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint SoapySDRDevice_setupStream(
        DeviceHandle device, Direction direction, string format, nuint* channels, nuint count, NativeKwargs* args);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_closeStream(nint device, nint stream);

    [LibraryImport(Library)]
    public static partial nuint SoapySDRDevice_getStreamMTU(DeviceHandle device, StreamHandle stream);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_activateStream(
        DeviceHandle device, StreamHandle stream, StreamFlags flags, long timeNs, nuint count);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_deactivateStream(DeviceHandle device, StreamHandle stream, StreamFlags flags, long timeNs);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_readStream(
        DeviceHandle device,
        StreamHandle stream,
        nint* buffers,
        nuint count,
        ref StreamFlags flags,
        ref long timeNs,
        CLong timeoutUs);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_writeStream(
        DeviceHandle device, StreamHandle stream, nint* buffers, nuint count, ref StreamFlags flags, long timeNs, CLong timeoutUs);

    [LibraryImport(Library)]
    public static partial int SoapySDRDevice_readStreamStatus(
        DeviceHandle device, StreamHandle stream, ref nuint channelMask, ref StreamFlags flags, ref long timeNs, CLong timeoutUs);
}
