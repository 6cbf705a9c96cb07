using System.Diagnostics;

namespace Testbed.Tests.Support;

/// <summary>The real UHD and LimeSuite drivers on the boards of hardware/Boards.</summary>
internal static class EmulatedBoards
{
    public static string Tool { get; } = Repository.File("artifacts/bin/Testbed.Cli/release/Testbed.Cli.dll");

    /// <summary>
    /// Starts hardware/Boards/rehearse in a folder, with the Release build of the tool. A run's true rates are then in its rehearsal.json.
    /// Skips the test unless it runs under tests/isolated, with the boards and the tool built.
    /// </summary>
    public static ChildProcess Rehearse(string folder, params string[] args)
    {
        NativeSoapy.RequireIsolation();
        Assert.SkipUnless(File.Exists(Repository.File("artifacts/boards/libboards.so")), "Run hardware/Boards/build first.");
        Assert.SkipUnless(File.Exists(Tool), "The tool is not built in Release. tests/run builds it.");
        var start = new ProcessStartInfo("env", ["--default-signal=INT", Repository.File("hardware/Boards/rehearse"), .. args]);
        start.WorkingDirectory = folder;
        start.Environment["TESTBED"] = $"dotnet '{Tool}'";
        start.Environment.Remove("LD_PRELOAD");
        return new(start);
    }
}
