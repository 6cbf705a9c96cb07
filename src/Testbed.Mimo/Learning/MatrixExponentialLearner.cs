namespace Testbed.Mimo.Learning;

/// <summary>
/// Y ← Y + γ·V̂ and Q = exp(Y)/tr exp(Y), for all users at once: Algorithm 1 with <see cref="ScoreMatrices"/>,
/// and Algorithm 3 with <see cref="EigenScores"/>.
/// </summary>
internal sealed class MatrixExponentialLearner(LearnerOptions options, UplinkLayout layout, IScores scores) : ILearner
{
    private readonly FeedbackDelay delay = new();

    public CovarianceProfile Covariances { get; } = new(layout);

    public Forgetting Forgetting { get; } = new(options, layout);

    public IScores Scores => scores;

    /// <summary>The steps of the last update.</summary>
    public StepSchedule Steps { get; } = new(options, layout);

    public void Update(Measurement measurement)
    {
        var gradients = measurement.Gradients;
        var updatesLate = delay.Next(measurement);
        var forgotten = Forgetting.Next(measurement, updatesLate);
        Steps.Forget(forgotten);
        Steps.Begin(gradients, measurement.Carried, measurement.Present, updatesLate);
        var slope = 0.0;
        for (var user = 0; user < layout.Users; user++)
        {
            if (Steps[user] > 0)
            {
                var before = gradients.Dot(user, Covariances.Matrices);
                Forgetting.Apply(scores, user, forgotten);
                scores.Advance(user, gradients, Steps[user], Covariances);
                slope += gradients.Dot(user, Covariances.Matrices) - before;
            }
        }

        Steps.End(slope);
    }
}
