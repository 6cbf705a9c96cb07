using System.Runtime.ExceptionServices;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Mimo;

namespace Testbed.Control.Scoring;

/// <summary>Carries finished frames to a thread of their own, so that scoring, files and displays stay out of the loop's way.</summary>
internal sealed class Scorekeeper : IDisposable
{
    private const long MostBytes = 64 << 20;
    private readonly FrameRecord[] ring;
    private readonly SemaphoreSlim free;
    private readonly SemaphoreSlim filled = new(0);
    private readonly Thread thread;
    private readonly Action<FrameRecord, bool> consume;
    private readonly bool realTime;
    private volatile ExceptionDispatchInfo? failure;
    private long submitted;

    /// <param name="layout">The uplink as measured.</param>
    /// <param name="realTime">Whether the loop cannot wait, so that a backlog must be cleared in a hurry.</param>
    /// <param name="consume">Takes each frame in order, and whether to hurry.</param>
    public Scorekeeper(UplinkLayout layout, bool realTime, Action<FrameRecord, bool> consume)
    {
        (this.realTime, this.consume) = (realTime, consume);
        var recordBytes = 16L * layout.Tones.Count * layout.ReceiveAntennas * layout.TransmitAntennas;
        ring = [.. Enumerable.Range(0, (int)Math.Clamp(MostBytes / recordBytes, 4, realTime ? 128 : 16)).Select(_ => new FrameRecord(layout))];
        free = new(ring.Length);
        thread = new(Run) { IsBackground = true, Name = "score", Priority = ThreadPriority.BelowNormal };
        thread.Start();
    }

    public void Submit(FrameTicket ticket, CovarianceProfile carried, FrameReceiver receiver, CovarianceProfile learned)
    {
        failure?.Throw();
        free.Wait();
        ring[submitted % ring.Length].Fill(ticket, carried, receiver, learned);
        Volatile.Write(ref submitted, submitted + 1);
        filled.Release();
    }

    /// <summary>Waits until every frame has been consumed, and passes on any failure.</summary>
    public void Finish()
    {
        filled.Release();
        thread.Join();
        failure?.Throw();
    }

    /// <summary>Also waits until every frame has been consumed.</summary>
    public void Dispose()
    {
        filled.Release();
        thread.Join();
        filled.Dispose();
        free.Dispose();
    }

    private void Run()
    {
        for (long next = 0; ; next++)
        {
            filled.Wait();
            var backlog = Volatile.Read(ref submitted) - next;
            if (backlog == 0)
            {
                return;
            }

            try
            {
                if (failure is null)
                {
                    consume(ring[next % ring.Length], realTime && backlog > ring.Length / 2);
                }
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }

            free.Release();
        }
    }
}
