using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>Each trial's scores over the last two thirds of the run.</summary>
internal sealed class SteadyScores(int trials)
{
    private const int RateColumn = 0;
    private const int UniformColumn = 1;
    private const int CapacityColumn = 2;
    private readonly PairedSeries series = new([.. Enumerable.Repeat(true, trials)], columns: 3);

    public void Add(int trial, Score score) => series.Add(trial, [score.Rate, score.UniformRate, score.Capacity]);

    /// <summary>Null until every trial has been scored.</summary>
    public Score? Mean(int trial) => series.Steady(trial, RateColumn) is { } rate
        ? new(rate.Mean, series.Steady(trial, UniformColumn)!.Value.Mean, series.Steady(trial, CapacityColumn)!.Value.Mean)
        : null;

    /// <summary>The rate less uniform power's on the same frames.</summary>
    public MeanInterval? Advantage(int trial) => series.SteadyDifference((trial, RateColumn), (trial, UniformColumn));
}
