using System.Runtime.InteropServices;

namespace SoapySDRSharp.Interop;

/// <summary>Finds libSoapySDR and checks its ABI before any other call, because setupStream changed shape under the same name.</summary>
internal static unsafe class LibraryLoader
{
    public const string PathVariable = "SOAPY_SDR_LIBRARY";

    public const string AcceptVariable = "SOAPY_SDR_ACCEPT_ABI";

    private static readonly Version Supported = new(0, 8);

    private static readonly Lazy<nint> Library = new(() => Load(
        Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } path ? [path] : Candidates(),
        Environment.GetEnvironmentVariable(AcceptVariable)));

    /// <exception cref="SoapyException">The library is missing or has another ABI.</exception>
    public static nint Handle => Library.Value;

    private static string Remedy =>
        (OperatingSystem.IsWindows() ? "Install PothosSDR or radioconda and put its bin folder on PATH"
        : OperatingSystem.IsMacOS() ? $"Install it with: brew install soapysdr, then set {AcceptVariable}=0.9"
        : "On Debian or Ubuntu, install it with: sudo apt install --no-install-recommends libsoapysdr0.8")
        + $" (or set {PathVariable} to the library's file), and add the module for your radio.";

    /// <summary>Loads the first candidate whose ABI is 0.8, or is the later one that the user has <paramref name="accepted"/>.</summary>
    public static nint Load(IReadOnlyList<string> candidates, string? accepted = null)
    {
        string? refusal = null;
        foreach (var candidate in candidates)
        {
            if (!NativeLibrary.TryLoad(candidate, out var library))
            {
                continue;
            }

            var abi = NativeLibrary.TryGetExport(library, "SoapySDR_getABIVersion", out var function)
                ? Marshal.PtrToStringUTF8(((delegate* unmanaged[Cdecl]<nint>)function)())
                : null;
            var release = Release(abi);
            if (release == Supported || (release > Supported && release == Release(accepted)))
            {
                return library;
            }

            refusal ??= Refusal(candidate, abi);
            NativeLibrary.Free(library);
        }

        throw new SoapyException(refusal ?? $"The SoapySDR 0.8 library was not found (tried {candidates[0]}). {Remedy}");
    }

    private static Version? Release(string? abi) => Version.TryParse(abi?.Split('-')[0], out var release) ? release : null;

    private static string Refusal(string candidate, string? abi)
    {
        if (Release(abi) > Supported)
        {
            return $"{candidate} has ABI {abi}, and this binding has been checked only against SoapySDR 0.8. "
                + $"To use it all the same, set {AcceptVariable}={Release(abi)}. "
                + "A call that has changed would then fail or crash the program.";
        }

        return abi is null
            ? $"{candidate} is not the SoapySDR library. {Remedy}"
            : $"{candidate} has ABI {abi}, but SoapySDR 0.8 is needed. {Remedy}";
    }

    // 0.7 is tried last, only to say why it will not do.
    private static string[] Candidates()
    {
        string[] abis = [".0.8", ".0.8-3", ".0.8-2", ".0.9", "", ".0.7"];
        if (OperatingSystem.IsWindows())
        {
            return
            [
                "SoapySDR.dll",
                Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "PothosSDR", "bin", "SoapySDR.dll"),
            ];
        }

        string[] folders = OperatingSystem.IsMacOS()
            ? ["", "/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/"]
            : ["", "/usr/local/lib/"];
        return [.. abis.SelectMany(
            abi => folders.Select(folder => folder + (OperatingSystem.IsMacOS() ? $"libSoapySDR{abi}.dylib" : $"libSoapySDR.so{abi}")))];
    }
}
