using System.Runtime.ExceptionServices;

namespace Testbed.Control.Payloads;

/// <summary>Does some work again and again on a thread of its own, until it is disposed or the work throws.</summary>
internal sealed class Repeater : IDisposable
{
    private readonly object gate = new();
    private readonly TimeSpan interval;
    private readonly Action work;
    private readonly Thread thread;
    private volatile ExceptionDispatchInfo? failure;
    private bool isHurried;
    private bool isClosed;

    public Repeater(string name, TimeSpan interval, Action work)
    {
        this.interval = interval;
        this.work = work;
        thread = new(Run) { IsBackground = true, Name = name, Priority = ThreadPriority.BelowNormal };
        thread.Start();
    }

    /// <summary>Has the next round begin without its wait.</summary>
    public void Hurry()
    {
        lock (gate)
        {
            isHurried = true;
            Monitor.Pulse(gate);
        }
    }

    public void ThrowIfFailed() => failure?.Throw();

    /// <summary>Waits for a round that is under way.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            isClosed = true;
            Monitor.Pulse(gate);
        }

        thread.Join();
    }

    private void Run()
    {
        try
        {
            while (WaitForRound())
            {
                work();
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }
    }

    /// <summary>False once it is closed.</summary>
    private bool WaitForRound()
    {
        lock (gate)
        {
            if (!isHurried && !isClosed)
            {
                Monitor.Wait(gate, interval);
            }

            isHurried = false;
            return !isClosed;
        }
    }
}
