namespace Testbed.Air.Interference;

/// <summary>Interference that comes and goes.</summary>
/// <param name="LevelDb">Its power while on, over the noise on each antenna. Of several sources, the strongest count most.</param>
/// <param name="TimeShare">The share of the time that it is on.</param>
internal sealed record Bursts(double LevelDb, double TimeShare);

/// <summary>
/// Measures bursts from the power x of short blocks above the noise. A source of level L that is on for a share p of the time
/// gives E[x] = pL and E[x²] = pL², whatever the blocks that it only grazes are taken for.
/// </summary>
internal sealed class BurstMeter
{
    /// <summary>Short against most bursts, and long enough for a power.</summary>
    public const int BlockSamples = 16;

    private long blocks;
    private long busyBlocks;
    private double sum;
    private double sumOfSquares;

    /// <summary>The share of the blocks that were given as busy.</summary>
    public double BusyShare => (double)busyBlocks / Math.Max(1, blocks);

    public void AddQuiet(long count) => blocks += count;

    /// <param name="excess">The block's power above the noise, over the noise.</param>
    /// <param name="samples">Its length, since a Gaussian source's own scatter adds 1/samples to the mean square.</param>
    /// <param name="count">How many blocks are like it.</param>
    public void AddBusy(double excess, int samples, long count = 1)
    {
        blocks += count;
        busyBlocks += count;
        sum += count * excess;
        sumOfSquares += count * excess * excess / (1 + (1.0 / samples));
    }

    /// <summary>Null if there were none.</summary>
    public Bursts? Describe()
    {
        var level = sumOfSquares / sum;
        return sum > 0 ? new(Decibels.FromPower(level), Math.Min(BusyShare, sum / level / blocks)) : null;
    }
}
