using Testbed.Mimo.Learning;

namespace Testbed.Mimo.Simulation;

/// <summary>One run of a learner on matrices.</summary>
internal sealed record SolveOptions
{
    public LearnerOptions Learner { get; init; } = new();

    public FeedbackOptions Feedback { get; init; } = new();

    public int Iterations { get; init; } = 100;

    /// <summary>On a static channel, stop once the duality gap is at most this many bit/s/Hz.</summary>
    public double? StopAtGap { get; init; }

    /// <summary>On a varying channel, the first frames to leave out of the means.</summary>
    public int WarmUp { get; init; }
}
