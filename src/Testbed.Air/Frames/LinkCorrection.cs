namespace Testbed.Air.Frames;

/// <summary>What a user takes out before sending, so that its burst arrives on time and on frequency.</summary>
/// <param name="ClockOffset">The user's clock less the array's, as first read.</param>
/// <param name="DelaySamples">How late a burst timed by that offset alone would arrive.</param>
/// <param name="CfoHz">The user's carrier offset, as the receiver sees it.</param>
internal readonly record struct LinkCorrection(long ClockOffset, double DelaySamples, double CfoHz)
{
    /// <summary>The part of the delay that a timestamp cannot express.</summary>
    public double FractionSamples => DelaySamples - Math.Round(DelaySamples);

    /// <summary>When to send, on the user's clock, to arrive at <paramref name="arrayTime"/>.</summary>
    public long SendTime(long arrayTime) => arrayTime + ClockOffset - (long)Math.Round(DelaySamples);
}
