using System.Runtime.InteropServices;

namespace Testbed.Cli;

/// <summary>Clusters often limit a job's addresses (ulimit -v), and the runtime reserves two thirds of them before it starts us.</summary>
internal static unsafe class AddressSpace
{
    private const int RlimitAs = 9;
    private const int MArenaMax = -8;

    /// <summary>Under such a limit, keeps glibc from reserving another 64 MB for each new thread, until none can start.</summary>
    public static void Conserve()
    {
        var program = NativeLibrary.GetMainProgramHandle();
        if (!OperatingSystem.IsLinux()
            || !NativeLibrary.TryGetExport(program, "getrlimit", out var getrlimit)
            || !NativeLibrary.TryGetExport(program, "mallopt", out var mallopt))
        {
            return;
        }

        var softAndHard = stackalloc nuint[2];
        var isKnown = ((delegate* unmanaged<int, nuint*, int>)getrlimit)(RlimitAs, softAndHard) == 0;
        if (isKnown && softAndHard[0] != nuint.MaxValue)
        {
            ((delegate* unmanaged<int, int, int>)mallopt)(MArenaMax, 1);
        }
    }
}
