using System.Diagnostics.CodeAnalysis;

namespace Testbed.Threading;

/// <summary>Reusable items that pass between threads, up to a limit. They are made as they are needed.</summary>
internal sealed class Pool<T>
    where T : class
{
    private readonly Stack<T> free;
    private readonly int capacity;
    private readonly Func<T> create;
    private int made;

    /// <param name="ready">How many to make at once.</param>
    /// <param name="capacity">How many there may be.</param>
    /// <param name="create">Makes one.</param>
    public Pool(int ready, int capacity, Func<T> create)
    {
        this.capacity = capacity;
        this.create = create;
        made = Math.Min(ready, capacity);
        free = new(Enumerable.Range(0, made).Select(_ => create()));
    }

    /// <summary>False if all are still in use after <paramref name="patience"/>.</summary>
    public bool TryRent(TimeSpan patience, [NotNullWhen(true)] out T? item)
    {
        lock (free)
        {
            if (free.Count == 0 && made < capacity)
            {
                made++;
                free.Push(create());
            }

            if (free.Count == 0 && patience > TimeSpan.Zero)
            {
                Monitor.Wait(free, patience);
            }

            return free.TryPop(out item);
        }
    }

    public void Return(T item)
    {
        lock (free)
        {
            free.Push(item);
            Monitor.Pulse(free);
        }
    }
}
