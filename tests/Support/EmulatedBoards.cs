using System.Diagnostics;

namespace Testbed.Tests.Support;

/// <summary>The real UHD and LimeSuite drivers on the boards of hardware/Boards.</summary>
internal static class EmulatedBoards
{
    public static string Tool { get; } = Repository.File("artifacts/bin/Testbed.Cli/release/Testbed.Cli.dll");

    /// <summary>Skips the test unless it runs under tests/isolated, with the boards and the tool built.</summary>
    public static void Require()
    {
        NativeSoapy.RequireIsolation();
        Assert.SkipUnless(File.Exists(Repository.File("artifacts/boards/libboards.so")), "Run hardware/Boards/build first.");
        Assert.SkipUnless(File.Exists(Tool), "The tool is not built in Release. tests/run builds it.");
    }

    /// <summary>Starts hardware/Boards/rehearse in a folder. A run's true rates are then in its rehearsal.json.</summary>
    public static ChildProcess Rehearse(string folder, params string[] args) =>
        Start(folder, [Repository.File("hardware/Boards/rehearse"), .. args]);

    /// <summary>Starts a script that may call testbed, and rehearse from $CHECKOUT.</summary>
    public static ChildProcess Shell(string folder, string script) =>
        Start(folder, [$"CHECKOUT={Repository.Root}", "bash", "-ec", $"testbed() {{ dotnet '{Tool}' \"$@\"; }}\n{script}"]);

    private static ChildProcess Start(string folder, string[] command)
    {
        Require();
        var start = new ProcessStartInfo("env", ["--default-signal=INT", .. command]);
        start.WorkingDirectory = folder;
        start.Environment["TESTBED"] = $"dotnet '{Tool}'";
        start.Environment.Remove("LD_PRELOAD");
        return new(start);
    }
}
