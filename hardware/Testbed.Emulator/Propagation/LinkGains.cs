using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Testbed.Dsp;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator.Propagation;

/// <summary>A link's path gains over a block, worked out only when they change.</summary>
/// <param name="blockSeconds">A block's usual length.</param>
internal sealed class LinkGains(FadingChannel channel, double blockSeconds)
{
    // With less of a Doppler cycle than this in a block, holding the middle value errs by under −58 dB.
    private const double StillCycles = 1e-3;

    private readonly Complex[] gains = new Complex[channel.GainCount];
    private FadingTime? startTime;
    private FadingTime? endTime;

    /// <summary>
    /// True where the gains run along a line from <see cref="AtStart"/> to <see cref="AtEnd"/>; otherwise the first holds.
    /// </summary>
    public bool Ramps => channel.DopplerHz * blockSeconds > StillCycles;

    public Iq[] AtStart { get; private set; } = new Iq[channel.GainCount];

    public Iq[] AtEnd { get; private set; } = new Iq[channel.DopplerHz > 0 ? channel.GainCount : 0];

    public void MoveTo(long frame, double from, double until)
    {
        var start = channel.DopplerHz > 0
            ? new FadingTime(0, Ramps ? from : (from + until) / 2)
            : new FadingTime(channel.Varies ? frame : 0, 0);
        var end = new FadingTime(0, until);
        if (endTime == start)
        {
            (AtStart, AtEnd) = (AtEnd, AtStart);
            (startTime, endTime) = (endTime, startTime);
        }

        Update(ref startTime, start, AtStart);
        if (Ramps)
        {
            Update(ref endTime, end, AtEnd);
        }
    }

    private void Update(ref FadingTime? held, FadingTime wanted, Iq[] into)
    {
        if (held != wanted)
        {
            channel.PathGains(wanted, gains);
            TensorPrimitives.ConvertTruncating<double, float>(MemoryMarshal.Cast<Complex, double>(gains), IqMath.Floats(into.AsSpan()));
            held = wanted;
        }
    }
}
