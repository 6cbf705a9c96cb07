using Testbed.Air.Frames;
using Testbed.Radio;

namespace Testbed.Control.Links;

/// <summary>
/// Puts timed bursts on the air for acquisition, TDD, the loop and calibration alike, under one policy: bursts are queued
/// a lead ahead, the lead grows after a late one, and an attempt that fails is repeated until too many have in a row.
/// </summary>
internal sealed class Exchange
{
    private const double VirtualLeadSeconds = 0.002;
    private const double WallLeadSeconds = 0.02;

    /// <summary>SoapyRemote resends a packet that a USRP has held back for 100 ms, and the packet then loses its time.</summary>
    private const double MaxLeadSeconds = 0.08;
    private readonly BurstWriter writer = new();
    private readonly double sampleRateHz;
    private readonly long maxLeadSamples;
    private readonly CancellationToken cancel;

    /// <param name="sampleRateHz">The radios' rate.</param>
    /// <param name="leadSeconds">The first lead; null for the default of the kind of clock.</param>
    /// <param name="hasVirtualTime">The kind of clock.</param>
    /// <param name="bounds">The least lead that the readers' blocks allow, and the lead that long frames may need.</param>
    /// <param name="cancel">Ends any wait.</param>
    public Exchange(double sampleRateHz, double? leadSeconds, bool hasVirtualTime, LeadBounds bounds, CancellationToken cancel)
    {
        this.sampleRateHz = sampleRateHz;
        this.cancel = cancel;
        HasVirtualTime = hasVirtualTime;
        var firstSeconds = leadSeconds ?? (hasVirtualTime ? VirtualLeadSeconds : WallLeadSeconds);
        LeadSamples = Math.Max(bounds.MinSamples, (long)(firstSeconds * sampleRateHz));
        maxLeadSamples = Math.Max(bounds.NeededSamples, (long)(MaxLeadSeconds * sampleRateHz));
    }

    public bool HasVirtualTime { get; }

    public long LeadSamples { get; private set; }

    public double LeadSeconds => LeadSamples / sampleRateHz;

    /// <summary>The attempts that have failed since one last succeeded.</summary>
    public Setbacks Setbacks { get; } = new();

    /// <summary>What a transmitter's event does to its burst.</summary>
    public static Damage DamageOf(StreamEventKind kind) => kind switch
    {
        StreamEventKind.LateBurst => Damage.LateBurst,
        StreamEventKind.Underflow => Damage.Underflow,
        StreamEventKind.Corruption => Damage.Corruption,
        _ => Damage.None,
    };

    /// <summary>Adds a burst to the next <see cref="Send"/>. The time is on the radio's own clock.</summary>
    public void Queue(IRadio radio, IqBuffer samples, int count, long time) => writer.Add(radio, samples, count, time);

    public void Send() => writer.Flush(cancel);

    /// <summary>Lengthens the lead by half, up to its limit.</summary>
    public void LengthenLead() => LeadSamples = Math.Max(LeadSamples, Math.Min(LeadSamples * 3 / 2, maxLeadSamples));

    /// <summary>Repeats an attempt, which gives null where samples were lost or late. Null if too many fail.</summary>
    public T? Repeat<T>(Func<T?> attempt)
        where T : class
    {
        Setbacks.Clear();
        while (!Setbacks.AreTooMany)
        {
            cancel.ThrowIfCancellationRequested();
            if (attempt() is { } result)
            {
                return result;
            }

            Setbacks.Add();
            LengthenLead();
        }

        return null;
    }
}

/// <summary>The least lead, and a lead that is allowed even past the usual limit.</summary>
internal readonly record struct LeadBounds(long MinSamples, long NeededSamples = 0);
