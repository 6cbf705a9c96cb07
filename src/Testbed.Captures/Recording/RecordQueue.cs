using System.Runtime.InteropServices;

namespace Testbed.Captures.Recording;

/// <summary>What a queued record is.</summary>
internal enum RecordKind
{
    /// <summary>Fills the end of the ring, so that no record wraps.</summary>
    Padding,
    Samples,
    Annotation,
}

/// <summary>The head of a queued record, which <paramref name="Bytes"/> of payload follow.</summary>
internal readonly record struct Record(RecordKind Kind, int Bytes, long GlobalIndex, long Count);

/// <summary>
/// A fixed ring of records from any thread to one reader, which works on a record outside the lock.
/// Samples may fill only three quarters of it, so that a slow disk loses samples before it loses annotations.
/// </summary>
internal sealed class RecordQueue(int capacity)
{
    private const int HeadBytes = 32;

    private readonly byte[] ring = GC.AllocateUninitializedArray<byte>(capacity / HeadBytes * HeadBytes);
    private readonly object gate = new();
    private long written;
    private long read;
    private bool isClosed;

    /// <summary>Writes a record's payload in place.</summary>
    public delegate void Filler<TSource>(TSource source, Span<byte> payload)
        where TSource : allows ref struct;

    /// <summary>The largest payload that is sure to fit an empty queue.</summary>
    public int MaxPayloadBytes => (ring.Length / 4) - (2 * HeadBytes);

    /// <summary>False if the queue is closed or, unless told to wait, full.</summary>
    public bool TryAdd<TSource>(Record record, TSource source, Filler<TSource> fill, bool waits)
        where TSource : allows ref struct
    {
        var size = Size(record);
        var room = record.Kind == RecordKind.Samples ? ring.Length / 4 * 3 : ring.Length;
        lock (gate)
        {
            while (waits && !isClosed && written - read + PaddingFor(size) + size > room)
            {
                Monitor.Wait(gate);
            }

            if (isClosed || written - read + PaddingFor(size) + size > room)
            {
                return false;
            }

            if (PaddingFor(size) is > 0 and var padding)
            {
                Append(new(RecordKind.Padding, padding - HeadBytes, 0, 0));
            }

            fill(source, Append(record));
            Monitor.PulseAll(gate);
            return true;
        }
    }

    /// <summary>
    /// Waits for the oldest record, which stays queued until <see cref="Remove"/>. False once the queue is closed and empty.
    /// </summary>
    public bool TryPeek(out Record record, out Span<byte> payload)
    {
        lock (gate)
        {
            while (read == written && !isClosed)
            {
                Monitor.Wait(gate);
            }

            var at = (int)(read % ring.Length);
            record = read == written ? default : MemoryMarshal.Read<Record>(ring.AsSpan(at));
            payload = ring.AsSpan(at + HeadBytes, record.Bytes);
            return read != written;
        }
    }

    public void Remove(Record record)
    {
        lock (gate)
        {
            read += Size(record);
            if (read == written)
            {
                // While the disk keeps up, only the start of the ring is ever touched.
                read = written = 0;
            }

            Monitor.PulseAll(gate);
        }
    }

    public void Close()
    {
        lock (gate)
        {
            isClosed = true;
            Monitor.PulseAll(gate);
        }
    }

    private static int Size(Record record) => (record.Bytes + (2 * HeadBytes) - 1) / HeadBytes * HeadBytes;

    private int PaddingFor(int size) => ring.Length - (int)(written % ring.Length) is var left && left < size ? left : 0;

    private Span<byte> Append(Record record)
    {
        var at = (int)(written % ring.Length);
        MemoryMarshal.Write(ring.AsSpan(at), in record);
        written += Size(record);
        return ring.AsSpan(at + HeadBytes, record.Bytes);
    }
}
