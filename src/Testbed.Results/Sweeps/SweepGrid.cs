namespace Testbed.Results.Sweeps;

/// <summary>
/// Every combination of the axes' values (a cell), times seeds. Points are numbered from 0, with the seed changing fastest and
/// the first axis slowest. Seeds that are added later get the numbers after those, so that no point's number ever changes.
/// </summary>
internal sealed class SweepGrid
{
    public SweepGrid(IReadOnlyList<SweepAxis> axes, int seeds, long firstSeed, IReadOnlyList<int>? earlierSeeds = null)
    {
        var cells = axes.Aggregate(1.0, (product, axis) => product * axis.Values.Count);
        RequireWithinLimits(axes.Count, cells, seeds, firstSeed);
        RequireDistinctKeys(axes);
        Axes = axes;
        Seeds = seeds;
        FirstSeed = firstSeed;
        EarlierSeeds = earlierSeeds ?? [];
        Cells = (int)cells;
    }

    public IReadOnlyList<SweepAxis> Axes { get; }

    public int Seeds { get; }

    /// <summary>The number of seeds before each time that more were added.</summary>
    public IReadOnlyList<int> EarlierSeeds { get; }

    public long FirstSeed { get; }

    public int Cells { get; }

    public int Count => Cells * Seeds;

    public SweepGrid WithSeeds(int more) => new(Axes, more, FirstSeed, [.. EarlierSeeds, Seeds]);

    /// <summary>The point of a cell and a seed, both counted from 0.</summary>
    public int Point(int cell, int seed)
    {
        var (first, count) = Batch(seed);
        return (Cells * first) + (cell * count) + (seed - first);
    }

    public int Cell(int point)
    {
        var (first, count) = Batch(point / Cells);
        return (point - (Cells * first)) / count;
    }

    public long Seed(int point)
    {
        var (first, count) = Batch(point / Cells);
        return FirstSeed + first + ((point - (Cells * first)) % count);
    }

    /// <summary>Which of an axis's values a cell has.</summary>
    public int ValueIndex(int cell, int axis) =>
        Axes.Skip(axis + 1).Aggregate(cell, (rest, later) => rest / later.Values.Count) % Axes[axis].Values.Count;

    /// <summary>A point as KEY=VALUE settings, the seed last.</summary>
    public string[] Settings(int point) =>
        [.. Axes.Select((axis, index) => $"{axis.Key}={axis.Values[ValueIndex(Cell(point), index)]}"), $"seed={Seed(point)}"];

    public string Describe(int point) => $"point {point} ({string.Join(", ", Settings(point))})";

    private static void RequireWithinLimits(int keys, double cells, int seeds, long firstSeed)
    {
        if (keys > Limits.SweepKeys || cells is < 1 or > Limits.SweepCells || cells * seeds is < 1 or > Limits.SweepPoints)
        {
            throw new InputException($"This sweep has {keys} keys, {cells} combinations and {cells * seeds} points. "
                + $"The limits are {Limits.SweepKeys}, {Limits.SweepCells} and {Limits.SweepPoints}. Split it into smaller ones.");
        }

        if (firstSeed > long.MaxValue - seeds)
        {
            throw new InputException($"{seeds} seeds do not fit above seed {firstSeed}. Choose a smaller seed.");
        }
    }

    private static void RequireDistinctKeys(IReadOnlyList<SweepAxis> axes)
    {
        if (axes.Any(axis => axis.Key == "seed"))
        {
            throw new InputException("--vary seed: use --seeds N for the number of seeds, and --set seed=S for the first.");
        }

        if (axes.CountBy(axis => axis.Key).FirstOrDefault(key => key.Value > 1).Key is { } repeated)
        {
            throw new InputException($"--vary {repeated} is given twice. List all its values in one.");
        }
    }

    /// <summary>The seeds that were added together with this one.</summary>
    private (int First, int Count) Batch(int seed)
    {
        var first = EarlierSeeds.LastOrDefault(end => end <= seed);
        return (first, EarlierSeeds.FirstOrDefault(end => end > seed, Seeds) - first);
    }
}
