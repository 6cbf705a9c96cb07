using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Propagation;

/// <summary>
/// One device's bursts, from the oldest that a listener may still need to the last one queued. Memory is reused,
/// and the lock is held only to copy a page or a block, so a listener cannot stall the writer.
/// </summary>
internal sealed class Tape(int channels)
{
    public const int PageSamples = 256;

    // Past this much history (32 MB), a listener that is never read loses it.
    private const int MaxPagesKept = 16384;
    private const int MaxBurstsKept = 4096;
    private const long ForEver = long.MaxValue / 4;

    private readonly Lock gate = new();
    private readonly List<Burst> bursts = [];
    private readonly Stack<Burst> spareBursts = [];
    private readonly Stack<Iq[]> sparePages = [];
    private long firstNumber;
    private double lostUntil = double.NegativeInfinity;

    /// <summary>Listeners that have not reached this air time have missed samples.</summary>
    public double LostUntil => Volatile.Read(ref lostUntil);

    public Burst Begin(SampleClock clock, long start, ReadOnlySpan<double> frequenciesHz)
    {
        lock (gate)
        {
            var burst = spareBursts.TryPop(out var spare) ? spare : new(channels);
            burst.Clock = clock;
            burst.Start = start;
            burst.StartSeconds = clock.AirSeconds(start);
            burst.Frame = -1;
            burst.IsOpen = true;
            burst.Length = 0;
            burst.Released = 0;
            burst.HeldUntil = 0;
            burst.FirstPage = 0;
            frequenciesHz.CopyTo(burst.FrequenciesHz);
            if (bursts.Count > 0)
            {
                bursts[^1].HeldUntil = Math.Min(bursts[^1].HeldUntil, Reached(bursts[^1], burst.StartSeconds));
            }

            bursts.Add(burst);
            return burst;
        }
    }

    /// <summary>Puts samples after the burst's end, within one page. <see cref="Extend"/> then takes them in.</summary>
    public void Store(Burst burst, int channel, ReadOnlySpan<Iq> samples)
    {
        lock (gate)
        {
            var slot = Slot(burst, burst.Length, channel);
            while (burst.Pages.Count < slot - channel + channels)
            {
                burst.Pages.Add(null);
            }

            if (burst.Pages[slot] is not { } page)
            {
                burst.Pages[slot] = page = sparePages.TryPop(out var spare) ? spare : new Iq[PageSamples];
                page.AsSpan().Clear();
            }

            samples.CopyTo(page.AsSpan((int)(burst.Length % PageSamples)));
        }
    }

    public void Extend(Burst burst, int count)
    {
        lock (gate)
        {
            burst.Length += count;
        }
    }

    /// <summary>Lets the first <paramref name="count"/> samples out.</summary>
    public void Release(Burst burst, long count)
    {
        lock (gate)
        {
            burst.Released = count;
        }
    }

    public void Move(Burst burst, long start)
    {
        lock (gate)
        {
            burst.Start = start;
            burst.StartSeconds = burst.Clock.AirSeconds(start);
        }
    }

    public void End(Burst burst, long frame)
    {
        lock (gate)
        {
            burst.Frame = frame;
            burst.IsOpen = false;
        }
    }

    /// <summary>Keeps a carrier on the air after the burst: the given values, or else its last sample.</summary>
    public void Hold(Burst burst, ReadOnlySpan<Iq> values = default)
    {
        lock (gate)
        {
            for (var channel = 0; channel < channels; channel++)
            {
                burst.Held[channel] = values.IsEmpty
                    ? Page(burst, burst.Length - 1, channel)?[(burst.Length - 1) % PageSamples] ?? default
                    : values[channel];
            }

            burst.HeldUntil = ForEver;
        }
    }

    /// <summary>Ends all emission at a moment.</summary>
    public void CutOff(double seconds)
    {
        lock (gate)
        {
            foreach (var burst in bursts)
            {
                var reached = Reached(burst, seconds);
                burst.Length = Math.Min(burst.Length, reached);
                burst.Released = Math.Min(burst.Released, reached);
                burst.HeldUntil = Math.Min(burst.HeldUntil, reached);
                burst.IsOpen = false;
                burst.StartSeconds = Math.Min(burst.StartSeconds, seconds);
            }
        }
    }

    /// <summary>The samples per channel that are still to go out.</summary>
    public long Queued(double now)
    {
        lock (gate)
        {
            var queued = 0L;
            for (var i = bursts.Count - 1; i >= 0 && (bursts[i].Released == 0 || bursts[i].SilentFromSeconds > now); i--)
            {
                queued += Math.Max(0, bursts[i].Released - Reached(bursts[i], now));
            }

            return queued;
        }
    }

    /// <summary>
    /// Frees what was sent before <paramref name="heardUntil"/> or, when too much is kept, before <paramref name="pastUntil"/>.
    /// </summary>
    public void Forget(double heardUntil, double pastUntil)
    {
        lock (gate)
        {
            ForgetBefore(heardUntil);
            var pages = 0;
            foreach (var burst in bursts)
            {
                pages += burst.StartSeconds < pastUntil ? burst.Pages.Count : 0;
            }

            if (heardUntil < pastUntil && (pages > MaxPagesKept || bursts.Count > MaxBurstsKept))
            {
                Volatile.Write(ref lostUntil, pastUntil);
                ForgetBefore(pastUntil);
            }
        }
    }

    /// <summary>The first burst numbered <paramref name="fromNumber"/> or more that is on the air within a span of time.</summary>
    public bool TryFind(long fromNumber, double from, double until, Span<double> frequenciesHz, out BurstView view)
    {
        lock (gate)
        {
            for (var i = (int)Math.Max(0, fromNumber - firstNumber); i < bursts.Count; i++)
            {
                var burst = bursts[i];
                if (burst.StartSeconds < until && burst.SilentFromSeconds > from)
                {
                    burst.FrequenciesHz.CopyTo(frequenciesHz);
                    view = new(firstNumber + i, burst.Clock, burst.Start, burst.Length, burst.Frame);
                    return true;
                }
            }
        }

        view = default;
        return false;
    }

    /// <summary>
    /// Copies a channel's samples from <paramref name="first"/> on, counted from the burst's start. False if all are zero.
    /// </summary>
    public bool TryRead(long number, int channel, long first, Span<Iq> samples)
    {
        lock (gate)
        {
            if (number < firstNumber)
            {
                return false;
            }

            var burst = bursts[(int)(number - firstNumber)];
            var end = first + samples.Length;
            var found = false;
            for (long at = Math.Max(0, first), piece; at < Math.Min(end, burst.Released); at += piece)
            {
                piece = Math.Min(Math.Min(end, burst.Released) - at, PageSamples - (at % PageSamples));
                if (Page(burst, at, channel) is { } page)
                {
                    ClearOnce(samples, ref found);
                    page.AsSpan((int)(at % PageSamples), (int)piece).CopyTo(samples[(int)(at - first)..]);
                }
            }

            var heldFrom = Math.Max(first, burst.Length);
            var heldUntil = Math.Min(end, burst.HeldUntil);
            if (heldFrom < heldUntil)
            {
                ClearOnce(samples, ref found);
                samples[(int)(heldFrom - first)..(int)(heldUntil - first)].Fill(burst.Held[channel]);
            }

            return found;
        }
    }

    private static void ClearOnce(Span<Iq> samples, ref bool cleared)
    {
        if (!cleared)
        {
            samples.Clear();
            cleared = true;
        }
    }

    private static long Reached(Burst burst, double seconds) => (long)Math.Clamp(burst.Clock.Since(burst.Start, seconds), 0, ForEver);

    private int Slot(Burst burst, long sample, int channel) => (int)(((sample / PageSamples) - burst.FirstPage) * channels) + channel;

    private Iq[]? Page(Burst burst, long sample, int channel) =>
        Slot(burst, sample, channel) is var slot && slot >= 0 && slot < burst.Pages.Count ? burst.Pages[slot] : null;

    private void ForgetBefore(double seconds)
    {
        for (; bursts.Count > 0 && !bursts[0].IsOpen && bursts[0].SilentFromSeconds < seconds; firstNumber++)
        {
            FreePages(bursts[0], bursts[0].Pages.Count);
            spareBursts.Push(bursts[0]);
            bursts.RemoveAt(0);
        }

        if (bursts.Count > 0)
        {
            var oldest = bursts[0];
            var past = Math.Max(0, (Math.Min(Reached(oldest, seconds), oldest.Length) / PageSamples) - oldest.FirstPage);
            FreePages(oldest, (int)Math.Min(past * channels, oldest.Pages.Count));
            oldest.FirstPage += past;
        }
    }

    private void FreePages(Burst burst, int slots)
    {
        for (var slot = 0; slot < slots; slot++)
        {
            if (burst.Pages[slot] is { } page)
            {
                sparePages.Push(page);
            }
        }

        burst.Pages.RemoveRange(0, slots);
    }
}
