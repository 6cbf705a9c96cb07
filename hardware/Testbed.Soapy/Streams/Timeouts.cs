namespace Testbed.Soapy.Streams;

/// <summary>Timeouts as drivers take them.</summary>
internal static class Timeouts
{
    // Microseconds are a C long, which has 32 bits on Windows.
    private const double LongestMs = 2_000_000;

    /// <summary>Rounded up to whole milliseconds, since drivers round down to them. A negative timeout is the longest.</summary>
    public static long Microseconds(TimeSpan timeout) =>
        1000 * (long)(timeout < TimeSpan.Zero ? LongestMs : Math.Min(Math.Ceiling(timeout.TotalMilliseconds), LongestMs));
}
