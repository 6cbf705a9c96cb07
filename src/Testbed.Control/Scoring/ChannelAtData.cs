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

    private static double SignalEnergy(FrameRecord frame, int user) =>
        frame.Estimate.Energy(user) - (frame.EstimateError * frame.Estimate.Entries(user));

    private void Interpolate(FrameRecord frame, FrameRecord next, int user)
    {
        var product = SignalEnergy(frame, user) * SignalEnergy(next, user);
        var correlation = product > 0 ? Math.Min(1, frame.Estimate.Overlap(next.Estimate, user) / Math.Sqrt(product)) : 1;
        if (correlation < MinCorrelation)
        {
            return;
        }

        var middleOfPilots = (plan.FirstPilotSymbol(user) + plan.FirstPilotSymbol(user + 1)) / 2.0;
        var middleOfData = plan.FirstDataSymbol + (plan.DataSymbols / 2.0);
        var late = (middleOfData - middleOfPilots) * plan.SymbolSamples / (next.Start - frame.Start);
        var early = 1 - late;
        Channels.Blend(next.Estimate, user, late);

        // A chord is shorter than the arc.
        var keptPower = (early * early) + (late * late) + (2 * early * late * correlation);
        Channels.Scale(user, 1 / Math.Sqrt(keptPower));
        Errors[user] = ((early * early * frame.EstimateError) + (late * late * next.EstimateError)) / keptPower;
    }
}
