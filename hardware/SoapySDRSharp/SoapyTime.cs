namespace SoapySDRSharp;

/// <summary>
/// Converts between clock ticks and nanoseconds as SoapySDR does. Whole seconds are kept apart, so large times lose nothing.
/// </summary>
public static class SoapyTime
{
    private const long NsPerSecond = 1_000_000_000;

    /// <summary>A count of samples as a time.</summary>
    public static long TicksToNs(long ticks, double rateHz)
    {
        var wholeRate = WholeRate(rateHz);
        var (seconds, restTicks) = Math.DivRem(ticks, wholeRate);
        var restNs = (restTicks - (seconds * (rateHz - wholeRate))) * NsPerSecond / rateHz;
        return (seconds * NsPerSecond) + Round(restNs);
    }

    /// <summary>A time as the nearest count of samples.</summary>
    public static long NsToTicks(long timeNs, double rateHz)
    {
        var wholeRate = WholeRate(rateHz);
        var (seconds, restNs) = Math.DivRem(timeNs, NsPerSecond);
        var restTicks = (seconds * (rateHz - wholeRate)) + (restNs * rateHz / NsPerSecond);
        return (seconds * wholeRate) + Round(restTicks);
    }

    private static long WholeRate(double rateHz)
    {
        if (rateHz >= 1)
        {
            return (long)rateHz;
        }

        throw new ArgumentOutOfRangeException(nameof(rateHz), rateHz, "A tick rate is at least 1 Hz.");
    }

    private static long Round(double value) => (long)Math.Round(value, MidpointRounding.AwayFromZero);
}
