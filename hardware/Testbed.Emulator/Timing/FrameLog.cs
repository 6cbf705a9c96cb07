namespace Testbed.Emulator.Timing;

/// <summary>
/// When the latest frames reached the receiver, as seen from the bursts that users sent. Block fading and recurring faults follow it.
/// With a <paramref name="slotSeconds"/>, time is cut into equal slots instead.
/// </summary>
internal sealed class FrameLog(double slackSeconds, double slotSeconds = 0)
{
    private const int Kept = 8192;

    private readonly (double Start, double End)[] frames = new (double, double)[slotSeconds > 0 ? 0 : Kept];
    private readonly Lock gate = new();
    private long count;

    /// <summary>Stands in for frames where nobody sends any.</summary>
    public static FrameLog Slots { get; } = new(0, 0.005);

    private long Oldest => Math.Max(0, count - Kept);

    /// <summary>The frame that a burst belongs to: one on the air that its sender has not yet joined, or else a new one.</summary>
    public long Join(double start, double end, long sendersLastFrame)
    {
        lock (gate)
        {
            for (var index = Math.Max(At(start), sendersLastFrame + 1); index < count && frames[index % Kept].Start < end; index++)
            {
                if (start < frames[index % Kept].End)
                {
                    return index;
                }
            }

            if (count > 0 && start < frames[(count - 1) % Kept].Start)
            {
                return At(start);
            }

            frames[count % Kept] = (start, end);
            return count++;
        }
    }

    /// <summary>
    /// The frame in force at a moment. Each takes over a little before it starts, and the first holds from the beginning.
    /// </summary>
    public long At(double seconds)
    {
        if (slotSeconds > 0)
        {
            return (long)Math.Max(0, seconds / slotSeconds);
        }

        lock (gate)
        {
            var low = Oldest;
            var high = count - 1;
            while (low < high)
            {
                var middle = (low + high + 1) / 2;
                if (frames[middle % Kept].Start - slackSeconds <= seconds)
                {
                    low = middle;
                }
                else
                {
                    high = middle - 1;
                }
            }

            return low;
        }
    }

    /// <summary>False for a frame that has not been sent yet.</summary>
    public bool TryGet(long index, out double start, out double end)
    {
        if (slotSeconds > 0)
        {
            start = index * slotSeconds;
            end = (index + 1) * slotSeconds;
            return true;
        }

        lock (gate)
        {
            (start, end) = frames[Math.Max(index, Oldest) % Kept];
            return index < count;
        }
    }
}
