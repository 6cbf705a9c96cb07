using System.Runtime.ExceptionServices;

namespace Testbed.Threading;

/// <summary>Handles items in order on a thread of its own. Adding one never waits. After a failure, the rest are dropped.</summary>
internal sealed class Worker<T> : IDisposable
{
    private const int FirstCapacity = 256;
    private readonly Queue<T> items = new(FirstCapacity);
    private readonly int capacity;
    private readonly Action<T> handle;
    private readonly Thread thread;
    private volatile ExceptionDispatchInfo? failure;
    private bool isClosed;

    public Worker(string name, int capacity, Action<T> handle)
    {
        this.capacity = capacity;
        this.handle = handle;
        thread = new(Run) { IsBackground = true, Name = name, Priority = ThreadPriority.BelowNormal };
        thread.Start();
    }

    /// <summary>Items that are waiting their turn.</summary>
    public int Backlog
    {
        get
        {
            lock (items)
            {
                return items.Count;
            }
        }
    }

    /// <summary>False if the queue is full or closed.</summary>
    public bool TryAdd(T item)
    {
        lock (items)
        {
            if (isClosed || items.Count >= capacity)
            {
                return false;
            }

            items.Enqueue(item);
            Monitor.Pulse(items);
            return true;
        }
    }

    public void ThrowIfFailed() => failure?.Throw();

    /// <summary>
    /// Takes no more items, and waits for those that it has. Any that are left after <paramref name="patience"/> are dropped.
    /// </summary>
    /// <returns>Whether all were handled.</returns>
    public bool TryFinish(TimeSpan patience)
    {
        lock (items)
        {
            isClosed = true;
            Monitor.Pulse(items);
        }

        var hasEnded = thread.Join(patience);
        lock (items)
        {
            items.Clear();
        }

        return hasEnded;
    }

    /// <summary>Waits until every item has been handled.</summary>
    public void Dispose() => TryFinish(Timeout.InfiniteTimeSpan);

    private void Run()
    {
        try
        {
            while (TryTake(out var item))
            {
                handle(item);
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }
    }

    private bool TryTake(out T item)
    {
        lock (items)
        {
            while (items.Count == 0 && !isClosed)
            {
                Monitor.Wait(items);
            }

            return items.TryDequeue(out item!);
        }
    }
}
