using Testbed.Control.Recording;
using Testbed.Control.Scoring;
using Testbed.Mimo;
using Testbed.Mimo.Results;

namespace Testbed.Control.Trials;

/// <summary>One learner in a run, with its power check, its tally and its scores. The learner shares no memory with the loop.</summary>
internal sealed class Trial : IDisposable
{
    private readonly Measurement shown;
    private readonly PowerCheck check;
    private readonly IReadOnlyList<string> userNames;
    private CovarianceProfile unsent;

    public Trial(Entrant entrant, LearnerContext context, IReadOnlyList<string> userNames, int averageFrames)
    {
        this.userNames = userNames;
        shown = new(context.Layout, context.Pilots);
        check = new(context.Layout);
        unsent = new(context.Layout);
        Entrant = entrant;
        Covariances = new(context.Layout);
        Guarantee = new(context.Layout);
        Scores = new(context.Layout, averageFrames);
        var learner = entrant.Source.Create(context);
        Learner = entrant.IsOnAir ? learner : new LearnerOnMeasuredChannels(learner, context.Layout, context.Pilots);
    }

    public Entrant Entrant { get; }

    public string Name => Entrant.Source.Name;

    public ILearner Learner { get; }

    /// <summary>The learner's last answer that passed the power check.</summary>
    public CovarianceProfile Covariances { get; private set; }

    public GuaranteeTracker Guarantee { get; }

    /// <summary>These belong to the scoring thread.</summary>
    public TrialScores Scores { get; }

    public int Used { get; private set; }

    public int Dropped { get; private set; }

    /// <summary>Takes the learner's present covariances for the frames to come.</summary>
    /// <exception cref="RunFailedException">They are infeasible.</exception>
    public void TakeAnswer()
    {
        var answer = unsent;
        check.Take(Learner.Covariances, answer, userNames);
        unsent = Covariances;
        Covariances = answer;
    }

    public void Learn(Measurement measurement, double measuredRate)
    {
        Follow(measurement, measuredRate);
        Used++;
    }

    /// <summary>Learns from a frame that counts for another trial.</summary>
    public void Follow(Measurement measurement, double measuredRate)
    {
        shown.CopyFrom(measurement);
        Learner.Update(shown);
        TakeAnswer();
        Guarantee.Add(Learner, measurement, measuredRate);
    }

    public void CountDropped() => Dropped++;

    public void Dispose() => (Learner as IDisposable)?.Dispose();
}
