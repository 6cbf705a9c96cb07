namespace Testbed.Results.Sweeps;

/// <summary>Every combination of the axes' values (a cell), times seeds. Points are numbered from 0, with the seed changing fastest and the first axis slowest.</summary>
internal sealed class SweepGrid
{
    public SweepGrid(IReadOnlyList<SweepAxis> axes, int seeds, long firstSeed)
    {
        (Axes, Seeds, FirstSeed) = (axes, seeds, firstSeed);
        var cells = axes.Aggregate(1.0, (product, axis) => product * axis.Values.Count);
        if (axes.Count > Limits.SweepKeys || cells is < 1 or > Limits.SweepCells || cells * seeds is < 1 or > Limits.SweepPoints)
        {
            throw new InputException(
                $"This sweep has {axes.Count} keys, {cells} combinations and {cells * seeds} points. The limits are {Limits.SweepKeys}, {Limits.SweepCells} and {Limits.SweepPoints}. Split it into smaller ones.");
        }

        if (firstSeed > long.MaxValue - seeds)
        {
            throw new InputException($"{seeds} seeds do not fit above seed {firstSeed}. Choose a smaller seed.");
        }

        if (axes.Select(axis => axis.Key).Append("seed").CountBy(key => key).FirstOrDefault(key => key.Value > 1).Key is { } repeated)
        {
            throw new InputException(repeated == "seed"
                ? "--vary seed: use --seeds N for the number of seeds, and --set seed=S for the first."
                : $"--vary {repeated} is given twice. List all its values in one.");
        }

        Cells = (int)cells;
    }

    public IReadOnlyList<SweepAxis> Axes { get; }

    public int Seeds { get; }

    public long FirstSeed { get; }

    public int Cells { get; }

    public int Count => Cells * Seeds;

    public int Cell(int point) => point / Seeds;

    public long Seed(int point) => FirstSeed + (point % Seeds);

    /// <summary>Which of an axis's values a point has.</summary>
    public int ValueIndex(int point, int axis) => Axes.Skip(axis + 1).Aggregate(Cell(point), (cell, later) => cell / later.Values.Count) % Axes[axis].Values.Count;

    /// <summary>A point as KEY=VALUE settings, the seed last.</summary>
    public string[] Settings(int point) => [.. Axes.Select((axis, index) => $"{axis.Key}={axis.Values[ValueIndex(point, index)]}"), $"seed={Seed(point)}"];

    public string Describe(int point) => $"point {point} ({string.Join(", ", Settings(point))})";
}
