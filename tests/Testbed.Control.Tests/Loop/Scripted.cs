using Testbed.Mimo;

namespace Testbed.Control.Tests.Loop;

/// <summary>A learner that starts from uniform power and does what a test tells it.</summary>
internal sealed class Scripted(UplinkLayout layout, Action<Measurement, CovarianceProfile> update) : ILearner, IDisposable
{
    public CovarianceProfile Covariances { get; } = new(layout);

    public int Disposals { get; private set; }

    public void Update(Measurement measurement) => update(measurement, Covariances);

    public void Dispose() => Disposals++;
}
