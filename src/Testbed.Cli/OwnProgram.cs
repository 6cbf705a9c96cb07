using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Testbed.Cli;

/// <summary>Starts this program a second time.</summary>
internal static class OwnProgram
{
    public static ProcessStartInfo StartInfo(params IEnumerable<string> args)
    {
        var root = Path.GetFullPath(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", ".."));
        var dotnet = Path.Combine(root, OperatingSystem.IsWindows() ? "dotnet.exe" : "dotnet");
        return new(dotnet, [typeof(OwnProgram).Assembly.Location, .. args]);
    }
}
