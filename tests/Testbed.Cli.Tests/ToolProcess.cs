using System.Diagnostics;

namespace Testbed.Cli.Tests;

/// <summary>The testbed command in a process of its own, for tests of signals and crashes.</summary>
internal sealed class ToolProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private readonly Process process;
    private readonly Task<string> output;
    private readonly Task<string> error;

    public ToolProcess(ProcessStartInfo start)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        process = Process.Start(start)!;
        (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
    }

    /// <summary>A shell that runs tests in the background ignores SIGINT for them, so env gives it back.</summary>
    public static ToolProcess Start(params string[] args) => new(new("env", ["--default-signal=INT", "dotnet", Tool.Assembly, .. args]));

    /// <summary>Waits until a file that the command writes has so many lines.</summary>
    public void WaitForLines(string path, int lines) => Assert.True(
        SpinWait.SpinUntil(() => process.HasExited || (File.Exists(path) && File.ReadLines(path).Skip(lines).Any()), Patience) && !process.HasExited,
        process.HasExited ? error.Result : $"{path} did not grow.");

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {process.Id}"]);
        kill.WaitForExit();
    }

    public Tool Finish()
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
