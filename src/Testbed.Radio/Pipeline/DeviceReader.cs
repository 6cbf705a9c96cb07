using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Testbed.Radio.Pipeline;

/// <summary>One radio's reader thread, and the pipe that it fills.</summary>
internal sealed class DeviceReader : IDisposable
{
    private const int MaxEmptyReads = 50;
    private const int MaxBackwardReads = 500;

    /// <summary>Waking the loop costs more than a block does. The pipe holds at least twice as many.</summary>
    private const long MaxBlocksPerWake = 16;
    private static readonly TimeSpan ReadTimeout = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private readonly IRadio radio;
    private readonly RadioInfo info;
    private readonly IqPipe pipe;
    private readonly Thread thread;
    private readonly CancellationTokenSource stop = new();
    private readonly ManualResetEventSlim demanded = new(false, spinCount: 8);
    private volatile ExceptionDispatchInfo? failure;
    private long demand;
    private long latest = long.MinValue;
    private long reached = long.MinValue;
    private long gaps;
    private long lostSamples;

    public DeviceReader(IRadio radio, int channels, long capacityBytes)
    {
        this.radio = radio;
        info = radio.Info;
        Channels = channels;
        pipe = new(channels, Math.Max(capacityBytes, 32L * channels * info.ReadSamples));
        demand = info.HasVirtualTime ? long.MinValue : long.MaxValue;
        thread = new(Run) { IsBackground = true, Name = $"read {info.Name}", Priority = ThreadPriority.AboveNormal };
        thread.Start();
    }

    public int Channels { get; }

    /// <summary>The time just after the newest sample read, or <see cref="long.MinValue"/> before the first.</summary>
    public long Latest => Volatile.Read(ref latest);

    /// <summary>Jumps in the timestamps so far.</summary>
    public long Gaps => Volatile.Read(ref gaps);

    public long LostSamples => Volatile.Read(ref lostSamples);

    /// <summary>Lets a radio in virtual time be read up to <paramref name="end"/>, and no further.</summary>
    public void Demand(long end)
    {
        if (end > demand)
        {
            Volatile.Write(ref demand, end);
            demanded.Set();
        }
    }

    /// <summary>Waits for [start, end) and copies it, or with no target drops it. False if any of it was lost.</summary>
    public bool Read(long start, long end, IqBuffer? target, int firstChannel, CancellationToken cancel)
    {
        Demand(end);
        var copied = 0;
        var quietSince = Stopwatch.GetTimestamp();
        while (reached < end)
        {
            var before = reached;
            pipe.WakeAt(Math.Min(end, reached + (MaxBlocksPerWake * info.ReadSamples)));
            copied += pipe.Take(start, end, target, firstChannel, ref reached, out var completed);
            if (reached >= end)
            {
                break;
            }

            if (completed)
            {
                failure?.Throw();
                throw new ObjectDisposedException(nameof(DeviceReader));
            }

            if (pipe.WaitForBlock(cancel) || reached > before)
            {
                quietSince = Stopwatch.GetTimestamp();
            }
            else if (Stopwatch.GetElapsedTime(quietSince) > 4 * Patience)
            {
                throw new RadioException(
                    $"{info.Name}: the driver has stopped answering reads. Check the cable, then power the radio off and on.");
            }
        }

        return copied == end - start;
    }

    /// <summary>Drops what has come in so far, so that a radio on the wall clock does not overflow.</summary>
    public void DropBacklog(CancellationToken cancel)
    {
        if (!info.HasVirtualTime && Latest is var newest and not long.MinValue)
        {
            Read(newest, newest, null, 0, cancel);
        }
    }

    public void Dispose()
    {
        stop.Cancel();

        // A thread stuck inside a driver is left behind with its buffers, so that the run can still be saved.
        if (thread.Join(Patience))
        {
            pipe.Dispose();
            demanded.Dispose();
            stop.Dispose();
        }
    }

    private void Run()
    {
        try
        {
            Pump();
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(
                error is RunFailedException or InputException
                    ? error
                    : new RadioException($"{info.Name} failed while receiving: {error.Message}", error));
        }
        finally
        {
            pipe.Complete();
        }
    }

    private void Pump()
    {
        var fresh = new IqBuffer(Channels, info.ReadSamples);
        var spare = new IqBuffer(Channels, info.ReadSamples);
        var published = long.MinValue;
        var held = default(SampleBlock);
        while (true)
        {
            while (published >= Volatile.Read(ref demand))
            {
                demanded.Wait(stop.Token);
                demanded.Reset();
            }

            var block = ReadForward(fresh);
            var jumped = latest != long.MinValue && block.Time != latest;
            if (jumped)
            {
                Volatile.Write(ref lostSamples, lostSamples + block.Time - latest);
                Volatile.Write(ref gaps, gaps + 1);
            }

            Volatile.Write(ref latest, block.Time + block.Count);
            if (info.HidesGapsInReads)
            {
                // Such a read is known to be whole only once the next one follows on from it.
                var whole = jumped ? default : held;
                held = block;
                block = whole;
                (fresh, spare) = (spare, fresh);
            }

            if (block.Count > 0)
            {
                published = block.Time + block.Count;
                pipe.Write(fresh, block, stop.Token);
            }
        }
    }

    /// <summary>The next block that lies wholly after those before it. Reordered blocks are left out, as gaps.</summary>
    private SampleBlock ReadForward(IqBuffer buffer)
    {
        var empty = 0;
        var backward = 0;
        var since = Stopwatch.GetTimestamp();
        while (true)
        {
            stop.Token.ThrowIfCancellationRequested();
            var block = radio.Receive(buffer, ReadTimeout);
            if (block.Count > 0 && block.Time >= latest)
            {
                return block;
            }

            if (block.Count > 0 && ++backward >= MaxBackwardReads)
            {
                throw new RadioException(
                    $"{info.Name}: timestamps went back from sample {latest} to {block.Time}. "
                    + "Check that nothing else sets this radio's clock or rate.");
            }

            if (block.Count == 0 && ++empty >= MaxEmptyReads && (info.HasVirtualTime || Stopwatch.GetElapsedTime(since) > Patience))
            {
                throw new RadioException(
                    $"{info.Name}: every read timed out for {Patience.TotalSeconds} s. Check its cable, power and reference clock.");
            }
        }
    }
}
