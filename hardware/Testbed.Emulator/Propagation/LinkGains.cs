using System.Numerics;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator.Propagation;

/// <summary>A link's path gains at the start and end of a block, worked out only when they change.</summary>
internal sealed class LinkGains(FadingChannel channel)
{
    private FadingTime? startTime;
    private FadingTime? endTime;

    public Complex[] AtStart { get; private set; } = new Complex[channel.GainCount];

    /// <summary>Empty unless the channel changes within a block.</summary>
    public Complex[] AtEnd { get; private set; } = new Complex[channel.DopplerHz > 0 ? channel.GainCount : 0];

    public void MoveTo(long frame, double from, double until)
    {
        var continuous = channel.DopplerHz > 0;
        FadingTime start = continuous ? new(0, from) : new(channel.Varies ? frame : 0, 0), end = new(0, until);
        if (continuous && endTime == start)
        {
            (AtStart, AtEnd, startTime, endTime) = (AtEnd, AtStart, endTime, startTime);
        }

        if (startTime != start)
        {
            channel.PathGains(start, AtStart);
            startTime = start;
        }

        if (continuous && endTime != end)
        {
            channel.PathGains(end, AtEnd);
            endTime = end;
        }
    }
}
