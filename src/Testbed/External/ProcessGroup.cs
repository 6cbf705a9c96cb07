using System.ComponentModel;
using System.Diagnostics;

namespace Testbed.External;

/// <summary>
/// A program and all that it starts. On Unix they form a group of their own, which Ctrl-C does not reach. A small shell waits for
/// the end of a pipe from this process and then kills the group, so none is left even if this process is killed.
/// </summary>
internal sealed class ProcessGroup : IDisposable
{
    private const string WatchScript = """trap '' HUP INT TERM; read -r _; kill -s KILL -- "-$1" || kill -s KILL "$1" """;

    private static readonly TimeSpan KillPatience = TimeSpan.FromSeconds(5);

    private static readonly string? NewSession =
        OperatingSystem.IsWindows()
            ? null
            : SearchPath.Find("/usr/bin:/bin:" + Environment.GetEnvironmentVariable("PATH"), "setsid").FirstOrDefault();

    private readonly Process? watcher;
    private bool isKilled;

    /// <summary>Starts the program with its three standard streams as pipes.</summary>
    public ProcessGroup(ProcessStartInfo start)
    {
        Leader = Start(start);
        watcher = OperatingSystem.IsWindows() ? null : Start(new("/bin/sh", ["-c", WatchScript, "testbed-watcher", $"{Leader.Id}"]));
    }

    public Process Leader { get; }

    public void Kill()
    {
        if (isKilled)
        {
            return;
        }

        isKilled = true;
        try
        {
            // This also finds descendants that have left the group.
            if (!Leader.HasExited)
            {
                Leader.Kill(entireProcessTree: true);
            }
        }
        catch (Exception error) when (error is Win32Exception or AggregateException or InvalidOperationException)
        {
            // Some ended by themselves meanwhile.
        }

        watcher?.StandardInput.Close();
        watcher?.WaitForExit(KillPatience);
        Leader.WaitForExit(KillPatience);
    }

    public void Dispose()
    {
        Kill();
        watcher?.Dispose();
        Leader.Dispose();
    }

    private static Process Start(ProcessStartInfo start)
    {
        var program = start.FileName;
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        if (NewSession is not null)
        {
            start.ArgumentList.Insert(0, program);
            start.FileName = NewSession;
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InputException($"{program} cannot be started: {error.Message}", error);
        }
    }
}
