using System.Diagnostics;
using System.IO.Pipes;
using Testbed.Experiments;

namespace Testbed.Cli.Supervising;

/// <summary>
/// Runs the command line again in a second process, and watches it. A driver can abort or hang its process where no C# code can step in:
/// UHD aborts when a board is unplugged. This process loads no driver, so it lives to finish the files.
/// </summary>
internal sealed class Supervisor(string[] args, CancellationToken interrupt)
{
    private const int SignalExitCodes = 128;
    private const int AbortSignal = 6;
    private static readonly TimeSpan SilenceLimit = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan ExitLimit = TimeSpan.FromSeconds(5);

    private volatile WorkerState state = new();

    /// <summary>
    /// Whether an experiment loads a driver. One that comes through a pipe cannot be read a second time, and so runs unsupervised.
    /// </summary>
    public static bool IsNeeded(string? file, Func<ExperimentDocument> read)
    {
        if (file is not null && !IsOnDisk(file))
        {
            return false;
        }

        try
        {
            var document = read();
            var mayUseModule = document.Root.Table("emulator").Given.ContainsKey("module");
            return document.ReadExperiment().Nodes.Any(node => node.Device is not null) || (mayUseModule && Lab.RunsInRealTime(document));
        }
        catch (InputException)
        {
            // The command itself says what is wrong.
            return false;
        }
    }

    /// <summary>
    /// Returns the second process's exit code. If that one dies, <paramref name="salvage"/> gets its last state and the cause,
    /// finishes the files and prints the results. It is not called if the worker had made no files yet.
    /// </summary>
    public int Run(Terminal terminal, Action<WorkerState, string> salvage)
    {
        using var reports = new AnonymousPipeServerStream(PipeDirection.In, HandleInheritability.Inheritable);
        using var orders = new AnonymousPipeServerStream(PipeDirection.Out, HandleInheritability.Inheritable);
        var start = OwnProgram.StartInfo(args);
        start.Environment[SupervisorLink.Variable] = $"{reports.GetClientHandleAsString()} {orders.GetClientHandleAsString()}";
        using var worker = Process.Start(start)!;
        reports.DisposeLocalCopyOfClientHandle();

        // The worker's end of this pipe stays open here too, so that an order never meets a broken pipe.
        using var forwarding = interrupt.Register(() => orders.WriteByte(1));
        var reader = new Thread(() => ReadReports(reports)) { IsBackground = true, Name = "worker's reports" };
        reader.Start();
        var hang = AwaitEnd(worker);

        // A program that the worker started may still hold the pipe open.
        reader.Join(SupervisorLink.ReportInterval * 4);
        if (state.ExitCode is { } code)
        {
            return code;
        }

        // Ctrl-C ends a worker that is still starting up, before it has opened a radio.
        if (hang is null && !state.HasFiles && state.Emitters.Count == 0)
        {
            interrupt.ThrowIfCancellationRequested();
        }

        terminal.Error.Write(terminal.IsInteractive ? terminal.Error.NewLine : "");
        var cause = Explain(hang, worker.ExitCode);
        Salvage(terminal, cause, salvage);
        return ExitCode.Failed;
    }

    private static bool IsOnDisk(string file)
    {
        var info = new FileInfo(file);
        var isDescriptor = info.FullName.StartsWith("/dev/fd/", StringComparison.Ordinal) || info.FullName == "/dev/stdin";
        return !isDescriptor && info.Exists && info.Length > 0;
    }

    private void Salvage(Terminal terminal, string cause, Action<WorkerState, string> salvage)
    {
        try
        {
            if (!state.HasFiles)
            {
                terminal.PrintErrors(cause);
                return;
            }

            salvage(state, cause);
        }
        catch (Exception error)
        {
            terminal.PrintErrors(cause, $"The files could not be finished, and stay as they were: {error.Message}");
        }
    }

    private void ReadReports(Stream reports)
    {
        try
        {
            using var lines = new StreamReader(reports, leaveOpen: true);
            while (lines.ReadLine() is { } line)
            {
                state = WorkerState.Parse(line) ?? state;
            }
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The worker has ended, and its last state stands.
        }
    }

    /// <summary>Waits for the worker, and ends one that hangs. Returns a description of the hang, or null.</summary>
    private string? AwaitEnd(Process worker)
    {
        // Looks are counted, not the clock, so that Ctrl-Z is no hang.
        var silence = TimeSpan.Zero;
        var exiting = TimeSpan.Zero;
        var last = state;
        while (!worker.WaitForExit(SupervisorLink.ReportInterval))
        {
            var now = state;
            silence = ReferenceEquals(now, last) ? silence + SupervisorLink.ReportInterval : TimeSpan.Zero;
            exiting += now.ExitCode is null ? TimeSpan.Zero : SupervisorLink.ReportInterval;
            last = now;
            if (now.Hang is not null || silence > SilenceLimit || exiting > ExitLimit)
            {
                worker.Kill();
                worker.WaitForExit();
                return now.Hang ?? "The process that drives the radios stopped answering";
            }
        }

        return null;
    }

    private string Explain(string? hang, int exitCode)
    {
        var what = hang ?? (exitCode - SignalExitCodes) switch
        {
            AbortSignal => "A radio's driver aborted the process that drives the radios",
            > 0 and var signal => $"The process that drives the radios was ended by signal {signal}",
            _ => $"The process that drives the radios crashed with exit code {exitCode}",
        };
        var emitting = state.Emitters.Count == 0
            ? "No radio was set to transmit."
            : $"{string.Join(" and ", state.Emitters)} could not be released, and may still be emitting: switch off or unplug "
                + $"{(state.Emitters.Count == 1 ? "it" : "each")}.";
        return $"{what}. Most likely a board was unplugged or lost power, so check the USB cables and supplies. {emitting}";
    }
}
