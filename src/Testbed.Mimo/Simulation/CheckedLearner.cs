namespace Testbed.Mimo.Simulation;

/// <summary>Somebody else's learner on matrices. It sees a copy of each measurement, and its answers pass the power check.</summary>
internal sealed class CheckedLearner : ILearner, IDisposable
{
    private readonly ILearner inner;
    private readonly Measurement shown;
    private readonly PowerCheck check;
    private readonly CovarianceProfile answer;

    public CheckedLearner(LearnerSource source, LearnerContext context)
    {
        shown = new(context.Layout, context.Pilots);
        check = new(context.Layout);
        answer = new(context.Layout);
        Covariances = new(context.Layout);
        inner = source.Create(context);
    }

    /// <summary>The last answer that passed.</summary>
    public CovarianceProfile Covariances { get; }

    public void Update(Measurement measurement)
    {
        shown.CopyFrom(measurement);
        inner.Update(shown);
        TakeAnswer();
    }

    public void TakeAnswer()
    {
        check.Take(inner.Covariances, answer);
        Covariances.CopyFrom(answer);
    }

    public void Dispose() => (inner as IDisposable)?.Dispose();
}
