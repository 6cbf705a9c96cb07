using Testbed.Radio;

namespace Testbed.Soapy.Streams;

/// <summary>Stream events on their way from any thread to the caller. It never allocates, and keeps the newest when nobody reads.</summary>
internal sealed class EventQueue
{
    private const int Capacity = 1024;
    private readonly Queue<StreamEvent> events = new(Capacity);
    private readonly Lock gate = new();

    public void Add(StreamEvent streamEvent)
    {
        lock (gate)
        {
            if (events.Count == Capacity)
            {
                events.Dequeue();
            }

            events.Enqueue(streamEvent);
        }
    }

    public bool TryTake(out StreamEvent streamEvent)
    {
        lock (gate)
        {
            return events.TryDequeue(out streamEvent);
        }
    }
}
