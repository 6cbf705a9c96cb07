namespace Testbed.Mimo.Learning;

/// <summary>The benchmark: equal power on every antenna and subcarrier, whatever is measured.</summary>
internal sealed class UniformPower(UplinkLayout layout) : ILearner
{
    public CovarianceProfile Covariances { get; } = new(layout);

    public void Update(Measurement measurement)
    {
    }
}
