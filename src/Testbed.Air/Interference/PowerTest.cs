namespace Testbed.Air.Interference;

/// <summary>Tells the symbols that a burst has hit from those whose power is high by chance.</summary>
internal static class PowerTest
{
    // In standard deviations. Alone or as a pair, a clean symbol is taken for a hit a few times in a million.
    private const double AloneSigmas = 4.5;
    private const double PairSigmas = 3;
    private const double BesideHitSigmas = 2;

    /// <summary>Real levels wander by a few percent, so no test counts on more samples than this.</summary>
    private const double MaxDegrees = 1000;

    /// <summary>
    /// The value that a mean of so many unit exponential variables passes as seldom as a normal one passes so many standard
    /// deviations (Wilson and Hilferty's cube). Negative <paramref name="sigmas"/> give the lower tail.
    /// </summary>
    public static double Limit(double degrees, double sigmas)
    {
        var variance = 1 / (9 * Math.Min(degrees, MaxDegrees));
        var root = Math.Max(0, 1 - variance + (sigmas * Math.Sqrt(variance)));
        return root * root * root;
    }

    /// <summary>Marks the hit symbols in a run. Bursts last, so a symbol needs less to be marked where its neighbour is high too.</summary>
    /// <param name="powers">Each symbol's mean power.</param>
    /// <param name="level">The mean power of a clean symbol.</param>
    /// <param name="degrees">The independent samples in each mean.</param>
    /// <param name="hit">Receives the marks.</param>
    public static void MarkHits(ReadOnlySpan<double> powers, double level, double degrees, Span<bool> hit)
    {
        var alone = level * Limit(degrees, AloneSigmas);
        var pair = level * Limit(degrees, PairSigmas);
        var beside = level * Limit(degrees, BesideHitSigmas);
        for (var symbol = 0; symbol < powers.Length; symbol++)
        {
            var startsPair = symbol + 1 < powers.Length && Math.Min(powers[symbol], powers[symbol + 1]) > pair;
            var followsHit = symbol > 0 && hit[symbol - 1] && powers[symbol] > beside;
            hit[symbol] = powers[symbol] > alone || startsPair || followsHit;
        }

        for (var symbol = powers.Length - 2; symbol >= 0; symbol--)
        {
            hit[symbol] |= hit[symbol + 1] && powers[symbol] > beside;
        }
    }
}
