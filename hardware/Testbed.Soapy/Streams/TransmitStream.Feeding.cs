using System.Diagnostics;
using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Streams;

// LimeSuite's sender waits 100 ms for a packet of one channel, then 100 ms for one of the next. A burst that comes during the second wait
// has its second channel sent a packet early, and so have all that follow. A thread therefore feeds an idle stream with zeros.
internal sealed partial class TransmitStream
{
    private static readonly TimeSpan FeedStep = TimeSpan.FromMilliseconds(10);
    private static readonly TimeSpan FeedAfter = TimeSpan.FromMilliseconds(30);
    private static readonly TimeSpan SlipsAfter = TimeSpan.FromMilliseconds(90);

    private readonly Lock gate = new();
    private volatile Thread? feeder;
    private long lastWrite;

    private void StartFeeding()
    {
        if (open.Quirks.ChannelsSlipWhenIdle && isPaired && !open.Info.HasVirtualTime)
        {
            feeder = new(Feed) { IsBackground = true, Name = $"feed {open.Name}", Priority = ThreadPriority.AboveNormal };
            feeder.Start();
        }
    }

    private void StopFeeding()
    {
        var stopping = feeder;
        feeder = null;
        stopping?.Join();
    }

    private void Feed()
    {
        try
        {
            for (; feeder is not null; Thread.Sleep(FeedStep))
            {
                lock (gate)
                {
                    if (!isInBurst && Stopwatch.GetElapsedTime(lastWrite) >= FeedAfter)
                    {
                        // With no time, these follow what is queued: they can neither be late nor hold up a burst.
                        WritePacket(zeros, zeros.Length, StreamFlags.EndBurst, 0, 0);
                    }
                }
            }
        }
        catch (Exception error) when (error is SoapyException or RadioException)
        {
            // The caller's next write meets the same failure.
            open.Log.Debug("{Radio}: the idle stream is no longer fed: {Reason}", open.Name, error.Message);
        }
    }

    /// <summary>After a stall only a new start puts the channels in step. It discards what is still queued.</summary>
    private void RestartIfSlipped()
    {
        if (feeder is null || Stopwatch.GetElapsedTime(lastWrite) < SlipsAfter)
        {
            return;
        }

        open.Log.Information("{Radio}: the host stalled, so transmission is started again to keep its channels in step", open.Name);
        if (firstTime is not null && Now < end)
        {
            events.Add(new(StreamEventKind.LateBurst));
        }

        stream.Deactivate();
        Activate();
    }
}
