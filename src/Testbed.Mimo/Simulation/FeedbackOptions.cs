using Testbed.Mimo.Estimation;

namespace Testbed.Mimo.Simulation;

/// <summary>How well a simulated receiver measures. The default is exact and prompt.</summary>
internal sealed record FeedbackOptions
{
    /// <summary>Received vectors behind each tone's precision estimate; null is exact.</summary>
    public int? Samples { get; init; }

    public PrecisionFactor Factor { get; init; }

    /// <summary>Independent channel estimates in each frame, where they have an error.</summary>
    public int Pilots { get; init; } = 4;

    /// <summary>The root-mean-square error of each estimate of a user's channel, over that channel's Frobenius norm.</summary>
    public double PilotError { get; init; }

    /// <summary>The channel estimates in a measurement: one is enough where it is exact.</summary>
    public int Estimates => PilotError > 0 ? Pilots : 1;

    /// <summary>Frames from a measurement until its answer is on the air.</summary>
    public int Lead { get; init; } = 1;
}
