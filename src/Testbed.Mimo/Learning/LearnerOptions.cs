namespace Testbed.Mimo.Learning;

/// <summary>Which learner to run, and how.</summary>
internal sealed record LearnerOptions
{
    public string Algorithm { get; init; } = "mxl";

    /// <summary>A rule that <see cref="StepRule.Parse"/> reads.</summary>
    public string Step { get; init; } = "auto";

    /// <summary>Seeds the update times and delays of mxl-async.</summary>
    public long Seed { get; init; }

    /// <summary>The number of updates planned, which the fixed-horizon step needs.</summary>
    public long Horizon { get; init; } = 100;

    /// <summary>mxl-async: each update uses feedback from up to this many updates ago.</summary>
    public int MaxDelay { get; init; } = 5;

    /// <summary>mxl-track: ascent steps per frame on the predicted channel.</summary>
    public int TrackSteps { get; init; } = 6;
}
