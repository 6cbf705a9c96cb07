using System.Numerics.Tensors;
using Testbed.Air.Achieved;
using Testbed.Air.Frames;
using Testbed.Mimo.Results;

namespace Testbed.Control.Scoring;

/// <summary>Measures each frame's achieved rate, and keeps the series of the trials whose covariances were on the air.</summary>
internal sealed class AchievedRates(FramePlan plan, IReadOnlyList<bool> isOnAir)
{
    // A frame's figures are its sum rate, and then each user's share.
    private const int SumColumn = 0;
    private readonly AchievedRate fit = new(plan);
    private readonly PairedSeries series = new(isOnAir, 1 + plan.Users);
    private readonly double[] figures = new double[1 + plan.Users];
    private PilotBasedRate? fromPilots;

    /// <summary>Frames that had too few samples for the fit.</summary>
    public int FramesFromPilots { get; private set; }

    public int FramesMeasured { get; private set; }

    /// <summary>Sound frames that were not measured, for lack of time or of their symbols.</summary>
    public int FramesSkipped { get; private set; }

    /// <summary>Returns a sound frame's rate; NaN where it has none.</summary>
    public double Add(FrameRecord frame, bool isBehind)
    {
        if (!isOnAir[frame.Trial])
        {
            return double.NaN;
        }

        figures[SumColumn] = isBehind || !frame.HasCodewords ? double.NaN : Measure(frame);
        if (!double.IsFinite(figures[SumColumn]))
        {
            FramesSkipped++;
            return double.NaN;
        }

        FramesMeasured++;
        series.Add(frame.Trial, figures);
        return figures[SumColumn];
    }

    public MeanInterval? Rate(int trial) => series.Steady(trial, SumColumn);

    public MeanInterval? Difference(int trial, int other) => series.SteadyDifference((trial, SumColumn), (other, SumColumn));

    /// <summary>A user's share when the users are decoded and cancelled in order. The pilots cannot give it.</summary>
    public double? UserRate(int trial, int user) => series.Steady(trial, 1 + user)?.Mean is { } rate and not double.NaN ? rate : null;

    private double Measure(FrameRecord frame)
    {
        var shares = figures.AsSpan(1);
        if (fit.TryMeasure(frame.Received, frame.Codewords, frame.Present, shares))
        {
            return TensorPrimitives.Sum<double>(shares);
        }

        FramesFromPilots++;
        shares.Fill(double.NaN);
        fromPilots ??= new(plan);
        return fromPilots.Measure(frame.Received, frame.Codewords, frame.Carried);
    }
}
