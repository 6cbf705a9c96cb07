namespace Testbed.Mimo.Learning;

/// <summary>Algorithm 1: Y ← Y + γ·V̂, Q = exp(Y)/tr exp(Y), for all users at once.</summary>
internal sealed class MatrixExponentialLearner(UplinkLayout layout) : ILearner
{
    private readonly ScoreMatrices scores = new(layout);
    private long updates;

    public CovarianceProfile Covariances { get; } = new(layout);

    public void Update(Measurement measurement)
    {
        updates++;
        for (var user = 0; user < layout.Users; user++)
        {
            var level = measurement.Gradients.Dot(user, measurement.Carried.Matrices);
            if (measurement.Present[user] && level > 0)
            {
                scores.Advance(user, measurement.Gradients, 2 / (level * measurement.Lead * Math.Pow(updates, 0.25)), Covariances);
            }
        }
    }
}
