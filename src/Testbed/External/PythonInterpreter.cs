using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;

namespace Testbed.External;

/// <summary>The Python that runs a learner, and how to start the bridge in it.</summary>
internal sealed record PythonInterpreter(string Path)
{
    public const string Variable = "TESTBED_PYTHON";

    private const string BridgeVariable = "TESTBED_BRIDGE";

    // With -c the current folder leads the path, and a file there must not stand in for a module.
    private const string Probe = "import sys; sys.path = [p for p in sys.path if p]; import importlib.util as u; "
        + "sys.exit(sys.version_info < (3, 8) or not u.find_spec('numpy'))";

    private static readonly TimeSpan ProbePatience = TimeSpan.FromSeconds(20);

    // By search path. Trying a version manager's shims can take a second.
    private static readonly ConcurrentDictionary<string, PythonInterpreter> Found = new();

    public static PythonInterpreter Find() =>
        Find(Environment.GetEnvironmentVariable(Variable), Environment.GetEnvironmentVariable("PATH"));

    /// <summary>The named one or, with no name, the first on the search path that has NumPy.</summary>
    public static PythonInterpreter Find(string? named, string? searchPath)
    {
        if (!string.IsNullOrWhiteSpace(named))
        {
            var isBare = System.IO.Path.GetFileName(named) == named;
            var path = isBare ? SearchPath.Find(searchPath, named).FirstOrDefault() : System.IO.Path.GetFullPath(named);
            if (!File.Exists(path))
            {
                throw new InputException($"{Variable} is {named}, which is not a program. Name a Python interpreter, or unset it.");
            }

            return new(path);
        }

        return Found.GetOrAdd(searchPath ?? "", Search);
    }

    public ProcessStartInfo Bridge(string script)
    {
        using var source = new StreamReader(typeof(PythonInterpreter).Assembly.GetManifestResourceStream("bridge.py")!);
        var start = new ProcessStartInfo(Path, ["-B", "-u", "-c", $"import os; exec(os.environ.pop('{BridgeVariable}'))", script]);
        start.Environment[BridgeVariable] = source.ReadToEnd();
        start.Environment["PYTHONIOENCODING"] = "utf-8";

        // On matrices this small, more threads only spin on the cores that the radios need.
        start.Environment.TryAdd("OPENBLAS_NUM_THREADS", "1");
        return start;
    }

    private static PythonInterpreter Search(string searchPath)
    {
        string[] candidates = [.. SearchPath.Find(searchPath, "python3", "python")];
        if (Array.Find(candidates, HasNumPy) is { } found)
        {
            return new(found);
        }

        var tried = candidates.Length == 0
            ? "There is no Python on PATH"
            : $"None of {string.Join(", ", candidates)} is Python 3.8 or later with NumPy";
        throw new InputException($"{tried}. Install Python and NumPy, or set {Variable} to an interpreter that has it.");
    }

    private static bool HasNumPy(string path)
    {
        try
        {
            var start = new ProcessStartInfo(path, ["-c", Probe])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            };
            using var probe = Process.Start(start)!;
            if (!probe.WaitForExit(ProbePatience))
            {
                probe.Kill(entireProcessTree: true);
                return false;
            }

            return probe.ExitCode == 0;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }
}
