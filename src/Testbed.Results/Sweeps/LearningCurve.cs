using Testbed.Mimo.Results;

namespace Testbed.Results.Sweeps;

/// <summary>One trial's climb. Its frames are taken one by one at first, and then as means over ever longer stretches.</summary>
/// <param name="Iterations">The last of the trial's used frames in each stretch, counted from 1. Every run has the same stretches.</param>
/// <param name="GainShare">NaN where there was nothing to gain.</param>
/// <param name="Gap">Capacity less rate, in bit/s/Hz.</param>
internal sealed record LearningCurve(IReadOnlyList<int> Iterations, IReadOnlyList<double> GainShare, IReadOnlyList<double> Gap)
{
    private const double Growth = 1.15;

    /// <summary>A curve for each trial of a run.</summary>
    public static LearningCurve[] Read(RunFolder run, int trials, CancellationToken cancel)
    {
        Builder[] builders = [.. Enumerable.Range(0, trials).Select(_ => new Builder())];
        using var table = new FrameTableReader(run[RunFolder.Frames]);
        void Add(StoredFrame frame)
        {
            double Cell(string column) => frame.Values[table.IndexOf(column)];
            if (frame.IsUsed)
            {
                builders[frame.Trial].Add(new(Cell(FrameColumns.Rate), Cell(FrameColumns.UniformRate), Cell(FrameColumns.Capacity)));
            }
        }

        table.ReadNew(Add, cancel);
        return [.. builders.Select(builder => builder.ToCurve())];
    }

    private sealed class Builder
    {
        private readonly List<int> ends = [];
        private readonly List<Score> means = [];
        private readonly List<Score> stretch = [];
        private int frames;

        public void Add(Score score)
        {
            frames++;
            if (double.IsFinite(score.Rate))
            {
                stretch.Add(score);
            }

            if (frames >= Growth * ends.LastOrDefault())
            {
                ends.Add(frames);
                means.Add(Score.Mean(stretch));
                stretch.Clear();
            }
        }

        public LearningCurve ToCurve() =>
            new(
                ends,
                [.. means.Select(mean => mean.WorthwhileGainShare ?? double.NaN)],
                [.. means.Select(mean => mean.Capacity - mean.Rate)]);
    }
}
