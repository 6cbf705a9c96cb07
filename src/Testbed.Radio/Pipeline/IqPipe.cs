using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Radio.Pipeline;

/// <summary>
/// Timestamped blocks of samples on their way from one thread to another, in bounded memory. A full pipe holds the writer back.
/// The reader asks for samples by time, and learns from the timestamps whether any are missing.
/// </summary>
internal sealed class IqPipe : IDisposable
{
    private static readonly int HeaderBytes = Unsafe.SizeOf<SampleBlock>();
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(50);
    private readonly Pipe pipe;
    private readonly int channels;
    private readonly ManualResetEventSlim written = new(false, spinCount: 8);
    private readonly ManualResetEventSlim hasRoom = new(false, spinCount: 8);
    private readonly Action signalRoom;
    private long wakeTime = long.MinValue;

    public IqPipe(int channels, long capacityBytes)
    {
        this.channels = channels;
        signalRoom = hasRoom.Set;
        pipe = new(new PipeOptions(
            readerScheduler: PipeScheduler.Inline,
            writerScheduler: PipeScheduler.Inline,
            pauseWriterThreshold: capacityBytes,
            resumeWriterThreshold: capacityBytes / 2,
            minimumSegmentSize: (int)Math.Clamp(capacityBytes / 16, 4096, 1 << 24),
            useSynchronizationContext: false));
    }

    /// <summary>Appends a block, waiting while the pipe is full. Blocks must come in time order, without overlap.</summary>
    [SuppressMessage("Reliability", "CA2012", Justification = "The flush is awaited once, by hand, as a task would be allocated.")]
    public void Write(IqBuffer samples, SampleBlock block, CancellationToken stop)
    {
        var bytes = BlockBytes(block.Count);
        var target = pipe.Writer.GetSpan(bytes);
        MemoryMarshal.Write(target, block);
        var payload = MemoryMarshal.Cast<byte, Iq>(target[HeaderBytes..]);
        for (var channel = 0; channel < channels; channel++)
        {
            samples[channel][..block.Count].CopyTo(payload[(channel * block.Count)..]);
        }

        pipe.Writer.Advance(bytes);
        var flush = pipe.Writer.FlushAsync(CancellationToken.None).ConfigureAwait(false).GetAwaiter();
        if (block.Time + block.Count >= Volatile.Read(ref wakeTime) || !flush.IsCompleted)
        {
            written.Set();
        }

        if (!flush.IsCompleted)
        {
            hasRoom.Reset();
            flush.UnsafeOnCompleted(signalRoom);
            hasRoom.Wait(stop);
        }

        flush.GetResult();
    }

    /// <summary>Says that no more blocks will come.</summary>
    public void Complete()
    {
        pipe.Writer.Complete();
        written.Set();
    }

    /// <summary>
    /// Copies what has arrived of [start, end) and drops what is older. Returns the number of samples copied, and moves
    /// <paramref name="reached"/> to the time before which nothing more will come. With no target it only drops.
    /// </summary>
    public int Take(long start, long end, IqBuffer? target, int firstChannel, ref long reached, out bool completed)
    {
        completed = false;
        written.Reset();
        if (!pipe.Reader.TryRead(out var result))
        {
            return 0;
        }

        var rest = result.Buffer;
        var copied = 0;
        while (!rest.IsEmpty && reached < end)
        {
            // Each block was written into one span, so it never straddles two segments.
            var span = rest.FirstSpan;
            if (span.IsEmpty)
            {
                var position = rest.Start;
                rest.TryGet(ref position, out _);
                rest = rest.Slice(position);
                continue;
            }

            var block = MemoryMarshal.Read<SampleBlock>(span);
            var from = Math.Max(start, block.Time);
            var to = Math.Min(end, block.Time + block.Count);
            if (target is not null && from < to)
            {
                var payload = MemoryMarshal.Cast<byte, Iq>(span[HeaderBytes..]);
                for (var channel = 0; channel < channels; channel++)
                {
                    payload.Slice((channel * block.Count) + (int)(from - block.Time), (int)(to - from))
                        .CopyTo(target[firstChannel + channel][(int)(from - start)..]);
                }

                copied += (int)(to - from);
            }

            reached = to;
            if (block.Time + block.Count <= end)
            {
                rest = rest.Slice(BlockBytes(block.Count));
            }
        }

        completed = result.IsCompleted && rest.IsEmpty;
        pipe.Reader.AdvanceTo(rest.Start);
        return copied;
    }

    /// <summary>
    /// From the next <see cref="Take"/> on, blocks that end before this time do not end a wait, unless they fill the pipe.
    /// </summary>
    public void WakeAt(long time) => Volatile.Write(ref wakeTime, time);

    /// <summary>Waits briefly for a block written since the last <see cref="Take"/>.</summary>
    public bool WaitForBlock(CancellationToken stop) => written.Wait(Poll, stop);

    public void Dispose()
    {
        pipe.Reader.Complete();
        written.Dispose();
        hasRoom.Dispose();
    }

    private int BlockBytes(int count) => HeaderBytes + (channels * count * Unsafe.SizeOf<Iq>());
}
