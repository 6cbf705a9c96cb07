using SoapySDRSharp.Interop;
using static SoapySDRSharp.Interop.Native;

namespace SoapySDRSharp;

/// <summary>A driver that an installed module provides. <paramref name="Error"/> says why it was refused, and is otherwise empty.</summary>
public sealed record DriverInfo(string Name, string ModulePath, string Error);

/// <summary>
/// The native library, loaded at first use from the usual places or from the file named by SOAPY_SDR_LIBRARY.
/// Where it is missing or has another ABI, every native call throws a <see cref="SoapyException"/> that says how to install it.
/// </summary>
public static unsafe class SoapyLibrary
{
    /// <summary>Whether a usable libSoapySDR can be loaded.</summary>
    public static bool IsAvailable
    {
        get
        {
            try
            {
                return LibraryLoader.Handle != 0;
            }
            catch (SoapyException)
            {
                return false;
            }
        }
    }

    /// <summary>The library's release.</summary>
    public static string Version => Results.Borrow(SoapySDR_getLibVersion());

    /// <summary>The version of its binary interface, which modules must match.</summary>
    public static string AbiVersion => Results.Borrow(SoapySDR_getABIVersion());

    /// <summary>Loads the installed modules and lists their drivers. No driver searches for devices.</summary>
    public static IReadOnlyList<DriverInfo> ListDrivers()
    {
        // A search for a driver that cannot exist loads the modules once, under the library's own lock.
        SoapyDevice.Enumerate(new Dictionary<string, string> { ["driver"] = "," });
        List<DriverInfo> drivers = [];
        foreach (var path in Results.Take(SoapySDR_listModules(out var length), length))
        {
            drivers.AddRange(Results.Take(SoapySDR_getLoaderResult(path)).Select(result => new DriverInfo(result.Key, path, result.Value)));
        }

        return drivers;
    }
}
