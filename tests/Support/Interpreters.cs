using System.Diagnostics;

namespace Testbed.Tests.Support;

/// <summary>Python and Octave, as the other programs that write and read our files. A test is skipped where they are missing.</summary>
internal static class Interpreters
{
    /// <summary>The one that Debian's packages are for.</summary>
    public const string Python = "/usr/bin/python3";

    private const int MissingModule = 77;

    /// <summary>Runs a script with NumPy as np and the named modules imported, and returns what it prints.</summary>
    public static string RunPython(string folder, string script, params string[] modules)
    {
        Assert.SkipUnless(File.Exists(Python), "Python is not installed.");
        var imports = string.Join(", ", ["numpy as np", .. modules]);
        var program = $"try: import {imports}\nexcept ImportError: exit({MissingModule})\n{script}";
        var python = ChildProcess.Run(new ProcessStartInfo(Python, ["-c", program]) { WorkingDirectory = folder });
        Assert.SkipWhen(python.ExitCode == MissingModule, $"Python cannot import {imports}.");
        return python.Succeeded().Out;
    }

    public static string RunOctave(string folder, string script)
    {
        var start = new ProcessStartInfo(NativeSoapy.Program("octave-cli"),
            ["--norc", "--no-history", "--eval", script])
        { WorkingDirectory = folder };
        return ChildProcess.Run(start).Succeeded().Out;
    }
}
