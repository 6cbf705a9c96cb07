using System.Diagnostics;
using System.IO.Pipes;
using Testbed.Salvaging;

namespace Testbed.Cli.Supervising;

/// <summary>
/// The supervised process's end of the two pipes. It reports its state on one. A byte on the other interrupts it, and so does that
/// pipe's end: a supervisor that was killed leaves nothing transmitting.
/// </summary>
internal sealed class SupervisorLink : IDisposable
{
    public const string Variable = "TESTBED_SUPERVISOR_PIPES";

    public static readonly TimeSpan ReportInterval = TimeSpan.FromMilliseconds(250);

    // How much of a run's figures a crash can cost.
    private static readonly TimeSpan CheckpointInterval = TimeSpan.FromSeconds(1);

    private readonly StreamWriter reports;
    private readonly Lock gate = new();
    private WorkerState state = new();
    private volatile bool isOrphan;

    private SupervisorLink(string[] handles, Action interrupt)
    {
        reports = new(new AnonymousPipeClientStream(PipeDirection.Out, handles[0])) { AutoFlush = true };
        new Thread(() => AwaitOrders(handles[1], interrupt)) { IsBackground = true, Name = "supervisor's orders" }.Start();
        new Thread(Watch) { IsBackground = true, Name = "driver watch" }.Start();
    }

    /// <summary>Null in a process that has no supervisor.</summary>
    public static SupervisorLink? Connect(Action interrupt)
    {
        var handles = Environment.GetEnvironmentVariable(Variable)?.Split(' ');
        Environment.SetEnvironmentVariable(Variable, null);
        return handles is [_, _] ? new(handles, interrupt) : null;
    }

    public void NoteFolder(string? folder) => Report(now => now with { Folder = folder });

    /// <summary>The request, changed so that its run can be salvaged.</summary>
    public RunRequest Attach(RunRequest request) =>
        request with { CheckpointInterval = CheckpointInterval, Started = request.Started + NoteFolder };

    /// <summary>The request, changed so that its sweep can be salvaged. Points on radios run one at a time.</summary>
    public SweepRequest Attach(SweepRequest request) => request with
    {
        Started = folder => Report(now => now with { SweepFolder = folder }),
        ForRadios = Attach,
        Progress = (_ => NoteFolder(null)) + request.Progress,
    };

    /// <summary>Changes the state, and sends it at once.</summary>
    public void Report(Func<WorkerState, WorkerState> change)
    {
        lock (gate)
        {
            state = change(state) with { Emitters = HangDetector.Emitters };
            try
            {
                reports.WriteLine(state.ToLine());
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                isOrphan = true;
            }
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            reports.BaseStream.Dispose();
        }
    }

    private static void AwaitOrders(string handle, Action interrupt)
    {
        using var orders = new AnonymousPipeClientStream(PipeDirection.In, handle);
        orders.ReadByte();
        interrupt();
    }

    private void Watch()
    {
        var detector = new HangDetector(ReportInterval);
        while (true)
        {
            var hang = detector.Look();
            Report(now => now with { Hang = hang });
            if (hang is not null && isOrphan)
            {
                // Nobody is left to end this process, and it holds the other radios.
                Process.GetCurrentProcess().Kill();
            }

            Thread.Sleep(ReportInterval);
        }
    }
}
