using System.Numerics.Tensors;
using Testbed.Air.Achieved;
using Testbed.Air.Frames;
using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>Measures each frame's achieved rate, and keeps the series of the trials whose covariances were on the air.</summary>
internal sealed class AchievedRates(FramePlan plan, IReadOnlyList<bool> isOnAir)
{
    // A frame's figures are its achieved sum rate, the rate that its channel allows, and then each user's share.
    private const int SumColumn = 0;
    private const int AllowedColumn = 1;
    private const int FirstUserColumn = 2;
    private readonly AchievedRate fit = new(plan);
    private readonly PairedSeries series = new(isOnAir, FirstUserColumn + plan.Users);
    private readonly double[] figures = new double[FirstUserColumn + plan.Users];
    private PilotBasedRate? fromPilots;
    private int framesFromPilots;
    private int framesMeasured;

    /// <summary>Whether most frames had too few samples for the fit.</summary>
    public bool AreMostlyFromPilots => framesFromPilots > framesMeasured / 2;

    /// <summary>Sound frames that were not measured, for lack of time or of their symbols.</summary>
    public int FramesSkipped { get; private set; }

    /// <summary>Returns a sound frame's rate; NaN where it has none. A frame that there was no time to score is skipped.</summary>
    public double Add(FrameRecord frame, Score? score)
    {
        if (!isOnAir[frame.Trial])
        {
            return double.NaN;
        }

        figures[SumColumn] = score is null || !frame.HasCodewords ? double.NaN : Measure(frame);
        if (!double.IsFinite(figures[SumColumn]))
        {
            FramesSkipped++;
            return double.NaN;
        }

        framesMeasured++;
        figures[AllowedColumn] = score!.Value.Rate;
        series.Add(frame.Trial, figures);
        return figures[SumColumn];
    }

    public MeanInterval? Rate(int trial) => series.Steady(trial, SumColumn);

    public MeanInterval? Difference(int trial, int other) => series.SteadyDifference((trial, SumColumn), (other, SumColumn));

    /// <summary>The achieved rate less the scored one, frame by frame, so that fading and the learner's climb cancel.</summary>
    public MeanInterval? Excess(int trial) => series.SteadyDifference((trial, SumColumn), (trial, AllowedColumn));

    /// <summary>A user's share when the users are decoded and cancelled in order. The pilots cannot give it.</summary>
    public double? UserRate(int trial, int user) =>
        series.Steady(trial, FirstUserColumn + user)?.Mean is { } rate and not double.NaN ? rate : null;

    private double Measure(FrameRecord frame)
    {
        var shares = figures.AsSpan(FirstUserColumn);
        if (fit.TryMeasure(frame.Received, frame.Codewords, frame.Present, shares))
        {
            return TensorPrimitives.Sum<double>(shares);
        }

        framesFromPilots++;
        shares.Fill(double.NaN);
        fromPilots ??= new(plan);
        return fromPilots.Measure(frame.Received, frame.Codewords, frame.Carried);
    }
}
