using System.Diagnostics;

namespace Testbed.Tests.Support;

/// <summary>A program in a process of its own, which is killed if it outlives its test.</summary>
internal sealed class ChildProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private readonly Process process;
    private readonly Task<string> output;
    private readonly Task<string> error;

    public ChildProcess(ProcessStartInfo start)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        process = Process.Start(start)!;
        (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
    }

    /// <summary>Runs a program to its end.</summary>
    public static CommandResult Run(ProcessStartInfo start)
    {
        using var child = new ChildProcess(start);
        return child.Finish();
    }

    /// <summary>Waits until a file that the command writes has so many lines.</summary>
    public void WaitForLines(string path, int lines) => Assert.True(
        SpinWait.SpinUntil(() => process.HasExited || (File.Exists(path) && File.ReadLines(path).Skip(lines).Any()), Patience) && !process.HasExited,
        process.HasExited ? error.Result : $"{path} did not grow.");

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {process.Id}"]);
        kill.WaitForExit();
    }

    public CommandResult Finish()
    {
        Assert.True(process.WaitForExit(Patience), "The command hangs.");
        return new(process.ExitCode, output.Result, error.Result);
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.Dispose();
    }
}
