using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Scoring;

/// <summary>
/// A moving channel at the middle of a frame's data, between its own pilots and the next frame's. The pilots alone are nearer
/// in time to what the learner saw, and would flatter it.
/// </summary>
internal sealed class ChannelAtData(FramePlan plan, UplinkLayout layout)
{
    /// <summary>Two estimates that correlate less than this say nothing of the time between them.</summary>
    private const double MinCorrelation = 0.5;

    public ChannelSet Channels { get; } = new(layout);

    /// <summary>The variance of each of a user's entries in <see cref="Channels"/>.</summary>
    public double[] Errors { get; } = new double[layout.Users];

    public void Set(FrameRecord frame, FrameRecord? next)
    {
        Channels.CopyFrom(frame.Estimate);
        for (var user = 0; user < layout.Users; user++)
        {
            Errors[user] = frame.Present[user] ? frame.EstimateError : 0;
            if (next is not null && frame.IsFresh[user] && next.IsFresh[user])
            {
                Interpolate(frame, next, user);
            }
        }
    }

    private static double SignalEnergy(FrameRecord frame, int user) => frame.Estimate.SignalEnergy(user, frame.EstimateError);

    private void Interpolate(FrameRecord frame, FrameRecord next, int user)
    {
        var before = SignalEnergy(frame, user);
        var after = SignalEnergy(next, user);
        var areAboveNoise = before > 0 && after > 0;
        if (!areAboveNoise || frame.Estimate.Overlap(next.Estimate, user) < MinCorrelation * Math.Sqrt(before * after))
        {
            return;
        }

        var middleOfPilots = (plan.FirstPilotSymbol(user) + plan.FirstPilotSymbol(user + 1)) / 2.0;
        var middleOfData = plan.FirstDataSymbol + (plan.DataSymbols / 2.0);
        var late = (middleOfData - middleOfPilots) * plan.SymbolSamples / (next.Start - frame.Start);
        var early = 1 - late;
        Channels.Blend(next.Estimate, user, late);

        // A chord is shorter than the arc, and matching the phases of noisy estimates lengthens it. Their energies have neither fault.
        var error = (early * early * frame.EstimateError) + (late * late * next.EstimateError);
        var blended = Channels.SignalEnergy(user, error);
        var power = ((early * before) + (late * after)) / blended;
        Channels.Scale(user, Math.Sqrt(power));
        Errors[user] = error * power;
    }
}
