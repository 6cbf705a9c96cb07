namespace Testbed.Captures.Reading;

/// <summary>Counts the samples that are missing between the timestamps of a file's segments.</summary>
internal sealed class SegmentClock(double? sampleRateHz)
{
    // Times that passed through a double are off by a quarter of a microsecond, whatever their digits.
    private const double FinestSeconds = 1e-6;
    private const double MaxLost = 1e15;

    private (long Sample, decimal Seconds)? last;
    private double resolutionSeconds = double.PositiveInfinity;

    /// <summary>
    /// The samples lost since the last timestamp: negative where time steps back, and 0 within what the digits resolve.
    /// Null where there is nothing to go by.
    /// </summary>
    /// <param name="sample">The position in the stream that the time is of, had nothing been lost since the last timestamp.</param>
    /// <param name="statedLoss">What the file says was lost, in place of what the time shows.</param>
    public long? LostBefore(long sample, Timestamp? time, long? statedLoss = null)
    {
        if (time is not { } now || sampleRateHz is not { } rate)
        {
            return null;
        }

        // Writers drop a time's last zeros, so the finest resolution so far holds.
        resolutionSeconds = Math.Min(resolutionSeconds, now.ResolutionSeconds);
        long? lost = null;
        if (last is { } before)
        {
            var excess = Math.Clamp(((double)(now.Seconds - before.Seconds) * rate) - (sample - before.Sample), -MaxLost, MaxLost);
            var agrees = Math.Abs(excess - (statedLoss ?? 0)) <= ToleranceSamples(resolutionSeconds, rate);
            lost = agrees ? statedLoss ?? 0 : (long)Math.Round(excess);
        }

        last = (sample + (statedLoss ?? lost ?? 0), now.Seconds);
        return lost;
    }

    public static double ToleranceSamples(double resolutionSeconds, double rateHz) =>
        0.5 + (Math.Max(FinestSeconds, resolutionSeconds) * rateHz);
}
