using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Recording;

/// <summary>
/// Recorded samples cannot answer another learner. This runs one on the recording's channel estimates instead: its own
/// covariances go on the air as late as the run's did, and W = N₀ + Σ H Q H† is computed rather than sampled.
/// </summary>
internal sealed class LearnerOnMeasuredChannels(ILearner inner, UplinkLayout layout, int pilots) : ILearner
{
    private readonly Measurement own = new(layout, pilots);
    private readonly ChannelSet whitened = new(layout);
    private readonly ReceivedCovariance received = new(layout);
    private readonly Queue<(long Period, CovarianceProfile Q)> pending = new();

    public CovarianceProfile Covariances => inner.Covariances;

    /// <summary>What the last frame would have carried.</summary>
    public CovarianceProfile Carried => own.Carried;

    public void Update(Measurement measurement)
    {
        while (pending.TryPeek(out var next) && next.Period <= measurement.Frame)
        {
            own.Carried.CopyFrom(pending.Dequeue().Q);
        }

        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            for (var pilot = 0; pilot < pilots; pilot++)
            {
                whitened.TryWhiten(tone, measurement.Channel(tone, pilot), measurement.Noise(tone));
                own.Channel(tone, pilot).View.Set(whitened[tone]);
            }

            whitened.TryWhiten(tone, measurement.MeanChannel(tone), measurement.Noise(tone));
            received.Factor(whitened, tone, own.Carried).Invert(own.Precision(tone));
        }

        measurement.Present.CopyTo(own.Present, 0);
        (own.Frame, own.Lead) = (measurement.Frame, measurement.Lead);
        own.Refresh();
        inner.Update(own);
        var answer = new CovarianceProfile(layout);
        answer.CopyFrom(inner.Covariances);
        pending.Enqueue((measurement.Frame + measurement.Lead, answer));
    }
}
