using SoapySDRSharp;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>A stream event, which can be read once its air time has come. A mask of 0 leaves the caller's as it was.</summary>
internal readonly record struct Status(double DueSeconds, int Code, StreamFlags Flags = StreamFlags.None, long TimeNs = 0, ulong Mask = 0);

/// <summary>A stream's unread events, oldest first.</summary>
/// <param name="countsOnly">True where the driver keeps counters, so that repeats of an event merge.</param>
internal sealed class StatusQueue(AirTime time, bool countsOnly)
{
    private const int Capacity = 1000;

    private readonly Queue<Status> queue = new(Capacity);
    private readonly Lock gate = new();

    public void Post(Status status)
    {
        lock (gate)
        {
            status = countsOnly ? new(0, status.Code) : status;
            if (countsOnly && queue.Contains(status))
            {
                return;
            }

            if (queue.Count == Capacity)
            {
                queue.Dequeue();
            }

            queue.Enqueue(status);
        }
    }

    public int Take(ref ulong mask, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        var deadline = time.Deadline(timeoutUs);
        Status status;
        while (!TryTake(out status))
        {
            if (time.Now >= deadline)
            {
                return StreamError.Timeout;
            }

            time.BlockUntil(time.Now + 1e-3);
        }

        mask = status.Mask == 0 ? mask : status.Mask;
        flags = status.Flags;
        timeNs = status.TimeNs;
        return status.Code;
    }

    private bool TryTake(out Status status)
    {
        lock (gate)
        {
            return queue.TryPeek(out status) && status.DueSeconds <= time.Now && queue.TryDequeue(out status);
        }
    }
}
