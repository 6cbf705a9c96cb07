using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

/// <summary>Finds libSoapySDR and checks its ABI before any other call, because setupStream changed shape under the same name.</summary>
internal static unsafe class LibraryLoader
{
    public const string PathVariable = "SOAPY_SDR_LIBRARY";

    private static readonly Lazy<nint> Library = new(() => Load(Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } path ? [path] : Candidates()));

    /// <exception cref="SoapyException">The library is missing or has another ABI.</exception>
    public static nint Handle => Library.Value;

    private static string Remedy =>
        (OperatingSystem.IsWindows() ? "Install PothosSDR or radioconda and put its bin folder on PATH"
        : OperatingSystem.IsMacOS() ? "Install it with: brew install soapysdr"
        : "On Debian or Ubuntu, install it with: sudo apt install --no-install-recommends libsoapysdr0.8")
        + $" (or set {PathVariable} to the library's file), and add the module for your radio.";

    public static nint Load(IReadOnlyList<string> candidates)
    {
        string? mismatch = null;
        foreach (var candidate in candidates)
        {
            if (!NativeLibrary.TryLoad(candidate, out var library))
            {
                continue;
            }

            var abi = NativeLibrary.TryGetExport(library, "SoapySDR_getABIVersion", out var function)
                ? Marshal.PtrToStringUTF8(((delegate* unmanaged[Cdecl]<nint>)function)())
                : null;
            if (IsSupported(abi))
            {
                return library;
            }

            mismatch ??= abi is null ? $"{candidate} is not the SoapySDR library." : $"{candidate} has ABI {abi}, but SoapySDR 0.8 is needed.";
            NativeLibrary.Free(library);
        }

        throw new SoapyException($"{mismatch ?? $"The SoapySDR 0.8 library was not found (tried {candidates[0]})."} {Remedy}");
    }

    public static bool IsSupported(string? abi) => abi?.Split('-')[0] == "0.8";

    // 0.7 is tried last, only to say why it will not do.
    private static string[] Candidates()
    {
        string[] abis = [".0.8", ".0.8-3", ".0.8-2", "", ".0.7"];
        if (OperatingSystem.IsWindows())
        {
            return ["SoapySDR.dll", Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "PothosSDR", "bin", "SoapySDR.dll")];
        }

        string[] folders = OperatingSystem.IsMacOS() ? ["", "/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/"] : ["", "/usr/local/lib/"];
        return [.. abis.SelectMany(abi => folders.Select(folder => folder + (OperatingSystem.IsMacOS() ? $"libSoapySDR{abi}.dylib" : $"libSoapySDR.so{abi}")))];
    }
}
