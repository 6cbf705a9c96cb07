using System.Runtime.InteropServices;

namespace Testbed.Cli;

/// <summary>Turns Ctrl-C, SIGTERM and a closed terminal into cancellation, so that radios stop and files are finished.</summary>
internal sealed class InterruptSignal : IDisposable
{
    private const int SignalsBeforeForcedExit = 3;
    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;
    private int signals;

    public InterruptSignal()
    {
        PosixSignal[] stops = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT];
        registrations = [.. stops.Select(signal => PosixSignalRegistration.Create(signal, Handle))];
    }

    public CancellationToken Token => source.Token;

    /// <summary>Interrupts as a signal does, but never counts towards a forced exit.</summary>
    public void Raise()
    {
        try
        {
            source.Cancel();
        }
        catch (ObjectDisposedException)
        {
            // The program is ending anyway.
        }
    }

    public void Dispose()
    {
        Array.ForEach(registrations, registration => registration.Dispose());
        source.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = Interlocked.Increment(ref signals) < SignalsBeforeForcedExit;
        source.Cancel();
    }
}
