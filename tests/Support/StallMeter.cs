using System.Diagnostics;
using System.Globalization;

namespace Testbed.Tests.Support;

/// <summary>Measures how long the host holds a test up, which alone may excuse a failure on the wall clock.</summary>
internal sealed class StallMeter : IDisposable
{
    private const string SchedulerFile = "/proc/thread-self/schedstat";

    private readonly TimeSpan queuedBefore = TimeQueued();
    private readonly Thread ticker;
    private long lastTick = Stopwatch.GetTimestamp();
    private long longestGapTicks;
    private volatile bool isDisposed;

    public StallMeter()
    {
        ticker = new(Tick) { IsBackground = true };
        ticker.Start();
    }

    /// <summary>
    /// The longest pause of the whole process, or the time that this thread has waited for a processor if that is more.
    /// Read it on the thread that made the meter.
    /// </summary>
    public TimeSpan Stall => new[]
    {
        TimeSpan.FromTicks(Volatile.Read(ref longestGapTicks)),
        Stopwatch.GetElapsedTime(Volatile.Read(ref lastTick)),
        TimeQueued() - queuedBefore,
    }.Max();

    public void Dispose()
    {
        isDisposed = true;
        ticker.Join();
    }

    private static TimeSpan TimeQueued() => File.Exists(SchedulerFile)
        ? TimeSpan.FromMicroseconds(long.Parse(File.ReadAllText(SchedulerFile).Split(' ')[1], CultureInfo.InvariantCulture) / 1000)
        : TimeSpan.Zero;

    private void Tick()
    {
        while (!isDisposed)
        {
            Thread.Sleep(2);
            Volatile.Write(ref longestGapTicks, Math.Max(longestGapTicks, Stopwatch.GetElapsedTime(lastTick).Ticks));
            Volatile.Write(ref lastTick, Stopwatch.GetTimestamp());
        }
    }
}
