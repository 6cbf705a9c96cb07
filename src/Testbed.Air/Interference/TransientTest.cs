namespace Testbed.Air.Interference;

/// <summary>
/// Finds the first symbols of the silence that are a little louder than its last, frame after frame. The tail of a transmitter's
/// start-of-burst transient is too weak to see in one frame, yet it would raise the noise floor and lower every rate.
/// </summary>
internal sealed class TransientTest(int silenceSymbols)
{
    // Each frame's excess, in standard deviations, is summed less a handicap (CUSUM). Chance passes the threshold once in e¹⁰ tries.
    private const double MaxExcessSigmas = 3;
    private const double Handicap = 0.35;
    private const double Threshold = 14;
    private const double MaxEvidence = 2 * Threshold;

    private readonly double[] evidence = new double[silenceSymbols / 2];

    /// <summary>Takes in a silence, and adds marks to those that a burst has set.</summary>
    /// <param name="powers">Each symbol's whitened power.</param>
    /// <param name="degrees">The independent samples in each.</param>
    /// <param name="hit">The marks.</param>
    public void MarkHits(ReadOnlySpan<double> powers, double degrees, Span<bool> hit)
    {
        var deviation = Math.Sqrt(2 / degrees);
        for (var symbol = 0; symbol < evidence.Length; symbol++)
        {
            if (!hit[symbol] && !hit[^1])
            {
                var excess = Math.Clamp((powers[symbol] - powers[^1]) / deviation, -MaxExcessSigmas, MaxExcessSigmas);
                evidence[symbol] = Math.Clamp(evidence[symbol] + excess - Handicap, 0, MaxEvidence);
            }

            hit[symbol] |= evidence[symbol] > Threshold;
        }
    }
}
