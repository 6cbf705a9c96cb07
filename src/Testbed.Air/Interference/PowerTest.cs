namespace Testbed.Air.Interference;

/// <summary>Tells the symbols that a burst has hit from those whose power is high by chance.</summary>
internal static class PowerTest
{
    // In standard deviations. Alone or as a pair, a clean symbol is taken for a hit a few times in a million.
    private const double AloneSigmas = 4.5;
    private const double PairSigmas = 3;
    private const double BesideHitSigmas = 2;

    private const double ClusterSigmas = 3;
    private const int ClusterSteps = 4;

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

    /// <summary>
    /// The mean of the quietest cluster of powers that has at least so many members, found by climbing from the last of them.
    /// </summary>
    /// <param name="sorted">The powers, lowest first.</param>
    /// <param name="minMembers">At least 1.</param>
    /// <param name="degrees">The independent samples in each power.</param>
    public static double QuietLevel(ReadOnlySpan<double> sorted, int minMembers, double degrees)
    {
        var width = Limit(degrees, ClusterSigmas);
        var level = sorted[minMembers - 1];
        var sum = 0.0;
        var count = 0;
        for (var step = 0; step < ClusterSteps; step++)
        {
            while (count < sorted.Length && sorted[count] <= width * level)
            {
                sum += sorted[count++];
            }

            level = Math.Max(level, sum / count);
        }

        return level;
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
