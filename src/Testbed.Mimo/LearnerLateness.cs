namespace Testbed.Mimo;

/// <summary>How far a learner in another process lagged behind radios on the wall clock.</summary>
/// <param name="Measurements">The frames that it could have learned from.</param>
/// <param name="Answers">Those that it answered. It was not shown the frames that came while it was busy.</param>
/// <param name="MeanFrames">Periods from a measurement until its answer was taken up, beyond the usual lead. Null with no answer.</param>
/// <param name="MaxFrames">The most of those.</param>
/// <param name="MeanRoundTripSeconds">The time from a measurement to its answer. Null with no answer.</param>
public sealed record LearnerLateness(long Measurements, long Answers, double? MeanFrames, long MaxFrames, double? MeanRoundTripSeconds);

/// <summary>A learner whose answers may come after the update that asked for them.</summary>
internal interface ILateLearner : ILearner
{
    /// <summary>Null in virtual time, where the loop waits.</summary>
    LearnerLateness? Lateness { get; }
}
