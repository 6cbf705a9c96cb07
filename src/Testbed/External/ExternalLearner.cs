using System.Diagnostics;
using System.Text.RegularExpressions;
using Testbed.External;
using Testbed.Mimo;

namespace Testbed;

/// <summary>Learners that run as another process. Each run starts its own, and ends it.</summary>
public static partial class ExternalLearner
{
    private const int TextCheckBytes = 4096;

    /// <summary>How long a learner may take to start, and over each answer, unless another time is given.</summary>
    public static TimeSpan DefaultTimeout { get; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// A Python file with a class Learner. TESTBED_PYTHON names the interpreter; by default it is the first on PATH with NumPy.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="timeout">How long it may take to start, and over each answer.</param>
    /// <exception cref="InputException">The file does not exist, or no interpreter was found.</exception>
    public static LearnerSource Python(string path, TimeSpan? timeout = null)
    {
        if (!File.Exists(path))
        {
            throw new InputException(
                $"--learner: {path} is not a file. Name a Python file, such as testbed init --learner writes. "
                + "A built-in learner is chosen with learner.algorithm, or in solve with --algorithm.");
        }

        if (path.EndsWith(".m", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"--learner takes a Python file. For {path}, give --learner-command \"octave-cli {path}\".");
        }

        var file = Path.GetFullPath(path);
        var interpreter = PythonInterpreter.Find();
        return new ProcessSource(Path.GetFileName(file), [("--learner", file)], () => interpreter.Bridge(file), timeout ?? DefaultTimeout);
    }

    /// <summary>Any program that speaks the learner protocol.</summary>
    /// <param name="command">A line for the system's shell. A run folder keeps a copy of the text files that it names.</param>
    /// <param name="timeout">How long the program may take to start, and over each answer.</param>
    /// <exception cref="InputException">The command is empty.</exception>
    public static LearnerSource Command(string command, TimeSpan? timeout = null)
    {
        if (string.IsNullOrWhiteSpace(command))
        {
            throw new InputException("--learner-command is empty. Give the command that starts your learner.");
        }

        var scripts = Quoted().Matches(command).Concat(Word().Matches(command))
            .Select(match => match.Groups["word"].Value)
            .Where(IsTextFile)
            .Select(Path.GetFullPath)
            .Distinct();
        (string, string)[] files = [.. scripts.Select((path, index) => ($"--learner-command.{index}", path))];
        return new ProcessSource(command.Trim(), files, () => Shell(command), timeout ?? DefaultTimeout);
    }

    private static ProcessStartInfo Shell(string command) =>
        OperatingSystem.IsWindows() ? new("cmd.exe", $"/d /s /c \"{command}\"") : new("/bin/sh", ["-c", command]);

    private static bool IsTextFile(string path)
    {
        try
        {
            // Devices and pipes have no length.
            if (new FileInfo(path) is not { Exists: true, Length: > 0 })
            {
                return false;
            }

            using var file = File.OpenRead(path);
            Span<byte> head = stackalloc byte[TextCheckBytes];
            return file.CanSeek && !head[..file.Read(head)].Contains((byte)0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return false;
        }
    }

    [GeneratedRegex("""(?=(?<quote>["'])(?<word>[^"']+)\k<quote>)""")]
    private static partial Regex Quoted();

    // What follows > is the command's output, and /dev holds no scripts.
    [GeneratedRegex("""(?<=^|[\s"'(=])(?<!>\s*)(?!/dev/)(?<word>[^\s"'()=;&|<>]+)""")]
    private static partial Regex Word();
}
