using System.Runtime.ExceptionServices;

namespace Testbed.Threading;

/// <summary>
/// Handles numbered steps in order, one at a time, on a spare core while its owner prepares the next. The owner does whatever
/// the spare core has not started, so a busy machine costs time and never changes a result. Nothing is allocated.
/// </summary>
/// <param name="handle">Does a step. They are numbered from 0.</param>
/// <param name="usesSpareCore">If false, each step is handled as it is added.</param>
internal sealed class Relay(Action<int> handle, bool usesSpareCore) : IThreadPoolWorkItem
{
    /// <summary>How often the spare core looks for the next step before it goes to sleep, which is slow to end.</summary>
    private const int IdleSpins = 200;

    // These count every step there has been, so that a thread which is held up never meets a number twice.
    private long added;
    private long handled;
    private long first;
    private volatile bool isOpen;
    private int isHandling;
    private int isHelped;
    private ExceptionDispatchInfo? failure;

    private bool HasStepWaiting => Volatile.Read(ref handled) < Volatile.Read(ref added);

    /// <summary>Adds the next step.</summary>
    public void Add()
    {
        isOpen = true;
        Volatile.Write(ref added, added + 1);
        if (!usesSpareCore)
        {
            TryHandleNext();
        }
        else if (Interlocked.Exchange(ref isHelped, 1) == 0)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    /// <summary>Returns once the first so many steps have been handled.</summary>
    public void WaitFor(int steps)
    {
        var spinner = default(SpinWait);
        while (Volatile.Read(ref handled) < first + steps)
        {
            if (!TryHandleNext())
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }
        }
    }

    /// <summary>
    /// Waits for every step, and passes on the first failure, after which none was handled. The next step is number 0 again.
    /// </summary>
    public void Finish()
    {
        WaitFor((int)(added - first));
        isOpen = false;
        first = added;
        var error = failure;
        failure = null;
        error?.Throw();
    }

    void IThreadPoolWorkItem.Execute()
    {
        var spinner = default(SpinWait);
        while (isOpen && spinner.Count < IdleSpins)
        {
            if (TryHandleNext())
            {
                spinner.Reset();
            }
            else
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }
        }

        Volatile.Write(ref isHelped, 0);
    }

    private bool TryHandleNext()
    {
        if (!HasStepWaiting || Interlocked.Exchange(ref isHandling, 1) == 1)
        {
            return false;
        }

        if (HasStepWaiting)
        {
            Handle((int)(handled - first));
            Volatile.Write(ref handled, handled + 1);
        }

        Volatile.Write(ref isHandling, 0);
        return true;
    }

    private void Handle(int step)
    {
        try
        {
            if (failure is null)
            {
                handle(step);
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }
    }
}
