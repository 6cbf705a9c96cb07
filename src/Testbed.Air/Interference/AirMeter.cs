using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Interference;

/// <summary>What one device heard while no user sent. Levels are the mean over its antennas, without their DC offsets.</summary>
/// <param name="FloorDbfs">The level between bursts: noise, and whatever never pauses.</param>
/// <param name="MeanDbfs">The level over all the time.</param>
/// <param name="Bursts">Null if there were none.</param>
/// <param name="ClippedShare">The share of the samples between bursts that were at full scale.</param>
/// <param name="Tone">The strongest steady carrier, if any.</param>
/// <param name="DirectionalDb">See <see cref="RoomReport.DirectionalDb"/>. Bursts count in it.</param>
internal sealed record AirReading(
    double FloorDbfs, double MeanDbfs, Bursts? Bursts, double ClippedShare, ToneLine? Tone, double? DirectionalDb);

/// <summary>Measures the air from any number of samples, in fixed memory: it keeps a histogram of short blocks' powers.</summary>
internal sealed class AirMeter(int antennas, double sampleRateHz)
{
    public const int ChunkSamples = 2048;

    private const int BlockSamples = 32;
    private const float ClipLevel = 0.999f;
    private const double LowestDbfs = -200;
    private const double BinsPerDb = 10;
    private const int Bins = 2200;

    // The floor is the mean of the cluster of powers that holds this quantile.
    private const double FloorQuantile = 0.01;
    private const double ClusterSigmas = 3;
    private const int ClusterSteps = 5;
    private const double BusySigmas = 5;
    private const int ToneSearches = 9;

    private readonly long[] blocks = new long[Bins];
    private readonly long[] clipped = new long[Bins];
    private readonly Iq[] offsets = new Iq[antennas];
    private readonly Iq[] ones = [.. Enumerable.Repeat(new Iq(1, 0), ChunkSamples)];
    private readonly IqBuffer centred = new(antennas, ChunkSamples);
    private readonly CovarianceAccumulator covariance = new(antennas);
    private readonly ToneFinder finder = new(ChunkSamples);
    private readonly List<SpectralLine> lines = [];

    /// <summary>How many have been added.</summary>
    public long Chunks { get; private set; }

    /// <summary>Takes in <see cref="ChunkSamples"/> of the buffer's first antennas.</summary>
    public void Add(IqBuffer chunk)
    {
        Chunks++;
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var samples = chunk[antenna][..ChunkSamples];
            var mean = IqMath.Correlate(samples, ones) * (1f / ChunkSamples);
            offsets[antenna] += float.IsFinite(mean.Power) ? (mean - offsets[antenna]) * (1f / Chunks) : default;
            samples.CopyTo(centred[antenna]);
            IqMath.AddConjugate(centred[antenna], default, offsets[antenna] * -1);
        }

        for (var first = 0; first < ChunkSamples; first += BlockSamples)
        {
            AddBlock(chunk, first);
        }

        covariance.Add(centred.All, ChunkSamples, ChunkSamples);
        if (Chunks <= ToneSearches)
        {
            finder.Start(centred);
            lines.AddRange(finder.Next() is { } line ? [line] : []);
        }
    }

    /// <summary>The share of the time that the level was above another.</summary>
    public double ShareAbove(double dbfs) => (double)blocks.Skip(BinOf(Decibels.ToPower(dbfs)) + 1).Sum() / blocks.Sum();

    /// <summary>The result so far, which needs at least one chunk.</summary>
    public AirReading Read()
    {
        var floor = Floor();
        var lastQuiet = BinOf(floor * PowerTest.Limit(BlockSamples, BusySigmas));
        var quietBlocks = blocks.Take(lastQuiet + 1).Sum();
        var bursts = new BurstMeter();
        bursts.AddQuiet(quietBlocks);
        for (var bin = lastQuiet + 1; bin < Bins; bin++)
        {
            bursts.AddBusy((PowerOf(bin) / floor) - 1, BlockSamples, blocks[bin]);
        }

        return new(
            Decibels.FromPower(floor),
            Decibels.FromPower(MeanUpTo(Bins - 1)),
            bursts.Describe(),
            (double)clipped.Take(lastQuiet + 1).Sum() / (quietBlocks * BlockSamples * antennas),
            StrongestTone(),
            Directional());
    }

    /// <summary>A power that is not a number goes with the loudest.</summary>
    private static int BinOf(double power) =>
        double.IsNaN(power) ? Bins - 1 : (int)Math.Clamp(Math.Round((Decibels.FromPower(power) - LowestDbfs) * BinsPerDb), 0, Bins - 1);

    private static double PowerOf(int bin) => Decibels.ToPower(LowestDbfs + (bin / BinsPerDb));

    private void AddBlock(IqBuffer chunk, int first)
    {
        var energy = 0.0;
        var atLimit = 0;
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            energy += IqMath.Energy(centred[antenna].Slice(first, BlockSamples));
            atLimit += IqMath.CountAtLimit(chunk[antenna].Slice(first, BlockSamples), ClipLevel);
        }

        var bin = BinOf(energy / (BlockSamples * antennas));
        blocks[bin]++;
        clipped[bin] += atLimit;
    }

    private double MeanUpTo(int lastBin) =>
        blocks.Take(lastBin + 1).Select((count, bin) => count * PowerOf(bin)).Sum() / blocks.Take(lastBin + 1).Sum();

    private double Floor()
    {
        var wanted = FloorQuantile * blocks.Sum();
        var bin = 0;
        for (var seen = blocks[0]; seen < wanted; seen += blocks[bin])
        {
            bin++;
        }

        var level = PowerOf(bin);
        for (var step = 0; step < ClusterSteps; step++)
        {
            level = Math.Max(level, MeanUpTo(BinOf(level * PowerTest.Limit(BlockSamples, ClusterSigmas))));
        }

        return level;
    }

    /// <summary>The line that most searches found, at the level of those that no burst disturbed.</summary>
    private ToneLine? StrongestTone()
    {
        const double SameLineCells = 2;
        int Sightings(SpectralLine line) => lines.Count(other => Math.Abs(other.Frequency - line.Frequency) * ChunkSamples < SameLineCells);
        var searches = Math.Min(Chunks, ToneSearches);
        var steady = lines.Where(line => 2 * Sightings(line) > searches).ToList();
        if (steady.Count == 0)
        {
            return null;
        }

        var strongest = steady.OrderBy(line => line.Level).ElementAt(steady.Count * 3 / 4);
        return new(strongest.Frequency * sampleRateHz, Decibels.FromPower(strongest.Level), (double)Sightings(strongest) / searches);
    }

    private double? Directional()
    {
        var mean = new ComplexMatrix(antennas, antennas);
        covariance.Mean(mean);
        var whitener = new Whitener(antennas);
        return whitener.TrySet(mean, covariance.Count) && !whitener.IsDiagonal ? RoomReport.Directional(mean) : null;
    }
}
