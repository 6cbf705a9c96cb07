using Testbed.Dsp;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Faults;

/// <summary>One frame that a recurring fault hits, with a uniform draw that is the fault's to use.</summary>
internal readonly record struct Strike(long Index, double Start, double End, double Draw);

/// <summary>
/// A fault on one device, and when it acts. A recurring fault strikes each frame with its rate and then picks one of
/// <paramref name="peers"/> devices, so the share of damaged frames does not grow with the scene.
/// </summary>
internal sealed class InjectedFault(Fault fault, FrameLog frames, long seed, int rank, int peers)
{
    private const long DefaultOneOffFrame = 30;
    private const double DefaultSilenceSeconds = 0.1;
    private const double DefaultRate = 0.1;
    private const double DefaultSlipRate = 0.2;

    private readonly SeededRandom random = new(0);
    private readonly Lock gate = new();
    private readonly FrameLog strikes = fault.AtSeconds is null ? frames : FrameLog.Slots;
    private double knownStart = double.PositiveInfinity;

    public Fault Fault => fault;

    /// <summary>True where strikes fall on slots of time, whether or not frames are sent.</summary>
    public bool IgnoresFrames => strikes == FrameLog.Slots;

    /// <summary>Infinite until the frame that starts it has been sent.</summary>
    public double StartSeconds
    {
        get
        {
            var isOneOff = fault.Kind is FaultKind.Unplug or FaultKind.Silence or FaultKind.ClockJump;
            var frame = fault.Frame ?? (isOneOff ? DefaultOneOffFrame : null);
            if (fault.AtSeconds is not null || frame is null)
            {
                return fault.AtSeconds ?? double.NegativeInfinity;
            }

            if (double.IsInfinity(knownStart) && frames.TryGet(frame.Value, out var start, out _))
            {
                knownStart = start;
            }

            return knownStart;
        }
    }

    /// <summary>Whether it is of a kind and acts at a moment, on the channel if one is given.</summary>
    public bool Acts(FaultKind kind, double seconds, int? channel)
    {
        var target = fault.Channel ?? (kind == FaultKind.DeadChannel ? 0 : channel);
        return fault.Kind == kind && (channel is null || target == channel) && IsActive(seconds);
    }

    /// <summary>The first strike after frame <paramref name="afterIndex"/> that overlaps a span of time.</summary>
    public bool TryFindStrike(double from, double until, long afterIndex, out Strike strike)
    {
        var first = Math.Max(strikes.At(from) - 1, afterIndex + 1);
        for (var index = first; strikes.TryGet(index, out var start, out var end) && start <= until; index++)
        {
            if (end > from && Strikes(index, out var draw) && IsActive(start))
            {
                strike = new(index, start, end, draw);
                return true;
            }
        }

        strike = default;
        return false;
    }

    private bool IsActive(double seconds)
    {
        var start = StartSeconds;
        var duration = fault.DurationSeconds ?? (fault.Kind == FaultKind.Silence ? DefaultSilenceSeconds : double.PositiveInfinity);
        return seconds >= start && seconds < Math.Max(0, start) + duration;
    }

    private bool Strikes(long index, out double draw)
    {
        lock (gate)
        {
            random.Restart(seed, "strike", index);
            var struck = random.NextDouble() < (fault.Rate ?? (fault.Kind == FaultKind.ChannelSlip ? DefaultSlipRate : DefaultRate));
            draw = random.NextDouble();
            return struck && random.Next(peers) == rank;
        }
    }
}
