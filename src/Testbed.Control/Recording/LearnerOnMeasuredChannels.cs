using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Recording;

/// <summary>
/// Recorded samples cannot answer another learner. This runs one on the recording's channel estimates instead: its own
/// covariances go on the air as late as the run's did, and W = N₀ + Σ H Q H† is computed rather than sampled.
/// </summary>
internal sealed class LearnerOnMeasuredChannels(ILearner inner, UplinkLayout layout, int pilots) : ILearner, IDisposable
{
    private readonly Measurement own = new(layout, pilots);
    private readonly ChannelSet whitened = new(layout);
    private readonly ReceivedCovariance received = new(layout);
    private readonly PowerCheck check = new(layout);
    private readonly Queue<(long Period, CovarianceProfile Q)> pending = new();
    private bool hasStarted;

    public CovarianceProfile Covariances => inner.Covariances;

    /// <summary>What the last frame would have carried.</summary>
    public CovarianceProfile Carried { get; } = new(layout);

    public void Update(Measurement measurement)
    {
        if (!hasStarted)
        {
            hasStarted = true;
            QueueAnswer(measurement.Frame);
        }

        while (pending.TryPeek(out var next) && next.Period <= measurement.Frame)
        {
            Carried.CopyFrom(pending.Dequeue().Q);
        }

        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            Simulate(tone, measurement);
        }

        own.Carried.CopyFrom(Carried);
        measurement.Present.CopyTo(own.Present, 0);
        own.Frame = measurement.Frame;
        own.Lead = measurement.Lead;
        own.PilotLeads = measurement.PilotLeads;
        own.Refresh();
        inner.Update(own);
        QueueAnswer(measurement.Frame + measurement.Lead);
    }

    public void Dispose() => (inner as IDisposable)?.Dispose();

    private void Simulate(int tone, Measurement measurement)
    {
        for (var pilot = 0; pilot < pilots; pilot++)
        {
            whitened.TryWhiten(tone, measurement.Channel(tone, pilot), measurement.Noise(tone));
            own.Channel(tone, pilot).View.Set(whitened[tone]);
        }

        own.Noise(tone).View.SetIdentity();
        whitened.TryWhiten(tone, measurement.MeanChannel(tone), measurement.Noise(tone));
        received.Factor(whitened, tone, Carried).Invert(own.Precision(tone));
    }

    private void QueueAnswer(long period)
    {
        var answer = new CovarianceProfile(layout);
        check.Take(inner.Covariances, answer);
        pending.Enqueue((period, answer));
    }
}
