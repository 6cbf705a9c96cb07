using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Recording;
using Testbed.Control.Trials;
using Testbed.Threading;

namespace Testbed.Control.Scoring;

/// <summary>
/// Carries finished frames to a thread of their own. On the wall clock the loop never waits for it: a backlog is cleared
/// by leaving scores out, and a frame that finds the queue full is only counted. In virtual time every frame is scored.
/// </summary>
internal sealed class ScoringQueue : IDisposable
{
    private const long MaxBytes = 64 << 20;
    private const int MinFrames = 4;
    private const int MaxVirtualFrames = 16;
    private const int MaxRealTimeFrames = 128;
    private static readonly TimeSpan CancelCheck = TimeSpan.FromMilliseconds(50);
    private readonly Pool<FrameRecord> records;
    private readonly Worker<FrameRecord?> worker;
    private readonly FrameHandler handle;
    private readonly int capacity;
    private readonly bool isRealTime;
    private readonly CancellationToken cancel;
    private FrameRecord? held;

    public ScoringQueue(FramePlan plan, ToneMap tones, bool isRealTime, FrameHandler handle, CancellationToken cancel)
    {
        this.handle = handle;
        this.isRealTime = isRealTime;
        this.cancel = cancel;
        capacity = (int)Math.Clamp(MaxBytes / FrameRecord.Bytes(plan), MinFrames, isRealTime ? MaxRealTimeFrames : MaxVirtualFrames);
        records = new(capacity, capacity, () => new FrameRecord(plan, tones));
        worker = new("score", capacity + 1, Handle);
    }

    /// <summary>
    /// Takes each frame in order, with the next one unless it is the last. While <paramref name="isBehind"/>, it leaves
    /// out what it can.
    /// </summary>
    public delegate void FrameHandler(FrameRecord frame, FrameRecord? next, bool isBehind);

    /// <summary>Frames that found the queue full.</summary>
    public int Skipped { get; private set; }

    public void Submit(FrameTicket ticket, FrameReceiver receiver, Trial trial)
    {
        if (Rent() is not { } record)
        {
            Skipped++;
            return;
        }

        record.Fill(ticket, receiver, trial.Covariances);
        if (trial.Learner is LearnerOnMeasuredChannels offline)
        {
            record.ReplaceCarried(offline.Carried);
        }

        worker.TryAdd(record);
    }

    /// <summary>Waits until every frame has been handled, and passes on any failure.</summary>
    public void Finish()
    {
        Dispose();
        worker.ThrowIfFailed();
    }

    /// <summary>Also waits until every frame has been handled.</summary>
    public void Dispose()
    {
        worker.TryAdd(null);
        worker.Dispose();
    }

    private FrameRecord? Rent()
    {
        while (true)
        {
            worker.ThrowIfFailed();
            if (records.TryRent(isRealTime ? TimeSpan.Zero : CancelCheck, out var record) || isRealTime)
            {
                return record;
            }

            cancel.ThrowIfCancellationRequested();
        }
    }

    private void Handle(FrameRecord? next)
    {
        if (held is not null)
        {
            handle(held, next, isRealTime && worker.Backlog >= capacity / 2);
            records.Return(held);
        }

        held = next;
    }
}
