using Testbed.Mimo.Learning;
using Testbed.Mimo.Results;

namespace Testbed.Mimo.Simulation;

/// <summary>One run of a learner on matrices.</summary>
internal sealed record SolveOptions
{
    public LearnerOptions Learner { get; init; } = new();

    /// <summary>Runs in place of the built-in learner.</summary>
    public ILearner? CustomLearner { get; init; }

    /// <summary>Called after each iteration, with their number so far.</summary>
    public Action<int, Score>? Progress { get; init; }

    public FeedbackOptions Feedback { get; init; } = new();

    public int Iterations { get; init; } = 100;

    /// <summary>On a static channel, stop once the duality gap is at most this many bit/s/Hz.</summary>
    public double? StopAtGap { get; init; }

    /// <summary>On a varying channel, the first frames to leave out of the means.</summary>
    public int WarmUp { get; init; }
}
