using System.Numerics.Tensors;

namespace Testbed.Mimo.Results;

/// <summary>
/// Figures of several trials through a run, in blocks of neighbouring frames that each hold at least one of every trial.
/// Differences within a block are paired. Blocks are merged as the run grows, so the memory is bounded.
/// </summary>
/// <param name="takesPart">The trials that give figures.</param>
/// <param name="columns">The figures of one frame.</param>
internal sealed class PairedSeries(IReadOnlyList<bool> takesPart, int columns)
{
    private const int MaxBlocks = 512;

    /// <summary>The first of so many parts of a run is left out, since the learners are still climbing in it.</summary>
    private const int SettlingParts = 3;
    private readonly double[][] blocks = [.. Enumerable.Range(0, MaxBlocks + 1).Select(_ => new double[takesPart.Count * columns])];
    private readonly int[] openFrames = new int[takesPart.Count];
    private int closed;
    private int framesPerBlock = 1;

    public void Add(int trial, ReadOnlySpan<double> figures)
    {
        var sums = blocks[closed].AsSpan(trial * columns, columns);
        TensorPrimitives.Add(sums, figures, sums);
        openFrames[trial]++;
        if (IsOpenBlockFull())
        {
            Close();
        }
    }

    /// <summary>A trial's figure over the last two thirds of the run. Null before the first block.</summary>
    public MeanInterval? Steady(int trial, int column) => takesPart[trial] ? Steady(block => block[(trial * columns) + column]) : null;

    /// <summary>The same for one figure less another.</summary>
    public MeanInterval? SteadyDifference((int Trial, int Column) first, (int Trial, int Column) second) =>
        takesPart[first.Trial] && takesPart[second.Trial]
            ? Steady(block => block[(first.Trial * columns) + first.Column] - block[(second.Trial * columns) + second.Column])
            : null;

    private MeanInterval? Steady(Func<double[], double> figure) =>
        closed == 0 ? null : MeanInterval.Of([.. blocks[(closed / SettlingParts)..closed].Select(figure)]);

    private bool IsOpenBlockFull()
    {
        for (var trial = 0; trial < openFrames.Length; trial++)
        {
            if (takesPart[trial] && openFrames[trial] < framesPerBlock)
            {
                return false;
            }
        }

        return true;
    }

    private void Close()
    {
        for (var trial = 0; trial < openFrames.Length; trial++)
        {
            var sums = blocks[closed].AsSpan(trial * columns, columns);
            TensorPrimitives.Divide(sums, Math.Max(1, openFrames[trial]), sums);
        }

        closed++;
        if (closed == MaxBlocks)
        {
            MergeNeighbours();
        }

        Array.Clear(openFrames);
        Array.Clear(blocks[closed]);
    }

    private void MergeNeighbours()
    {
        closed /= 2;
        framesPerBlock *= 2;
        for (var block = 0; block < closed; block++)
        {
            TensorPrimitives.AddMultiply<double>(blocks[2 * block], blocks[(2 * block) + 1], 0.5, blocks[block]);
        }
    }
}
