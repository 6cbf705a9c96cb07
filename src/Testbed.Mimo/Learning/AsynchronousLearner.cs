using Testbed.Dsp;

namespace Testbed.Mimo.Learning;

/// <summary>
/// Algorithm 2. In each update one user, drawn at random, steps by its own counter along a gradient that is
/// between 0 and <see cref="LearnerOptions.MaxDelay"/> updates old.
/// </summary>
internal sealed class AsynchronousLearner : ILearner
{
    /// <summary>The most that a user forgets in one of its own updates.</summary>
    private const double MaxForgotten = 0.3;

    private readonly UplinkLayout layout;
    private readonly ScoreMatrices scores;
    private readonly StepSchedule[] schedules;
    private readonly (UserMatrices Gradients, CovarianceProfile Carried)[] history;
    private readonly SeededRandom random;
    private readonly FeedbackDelay delay = new();
    private readonly Forgetting forgetting;
    private long updates;

    public AsynchronousLearner(LearnerOptions options, UplinkLayout layout)
    {
        this.layout = layout;
        var rule = StepRule.Parse(options.Step, "step");
        scores = new(layout);
        schedules = [.. Enumerable.Range(0, layout.Users)
            .Select(user => new StepSchedule(rule, Math.Max(1, options.Horizon / layout.Users), layout, user, 1))];
        history = [.. Enumerable.Range(0, options.MaxDelay + 1).Select(_ => (new UserMatrices(layout), new CovarianceProfile(layout)))];
        random = new(options.Seed, "update times");
        forgetting = new(options, layout);
        Covariances = new(layout);
    }

    public CovarianceProfile Covariances { get; }

    public void Update(Measurement measurement)
    {
        var newest = history[updates % history.Length];
        newest.Gradients.CopyFrom(measurement.Gradients);
        newest.Carried.CopyFrom(measurement.Carried);

        var user = random.Next(layout.Users);
        var age = Math.Min(random.Next(history.Length), updates);
        var (gradients, carried) = history[(updates++ - age) % history.Length];

        // A user counts delay in its own updates, which are one in K.
        var updatesLate = delay.Next(measurement);
        var forgotten = Math.Min(MaxForgotten, layout.Users * forgetting.Next(measurement, updatesLate));
        var ownDelay = 1 + (int)Math.Round((updatesLate - 1 + ((history.Length - 1) / 2.0)) / layout.Users);
        var steps = schedules[user];
        steps.Forget(forgotten);
        steps.Begin(gradients, carried, measurement.Present, ownDelay);
        var before = gradients.Dot(user, Covariances.Matrices);
        if (steps[user] > 0)
        {
            Forgetting.Apply(scores, user, forgotten);
            scores.Advance(user, gradients, steps[user], Covariances);
        }

        steps.End(gradients.Dot(user, Covariances.Matrices) - before);
    }
}
