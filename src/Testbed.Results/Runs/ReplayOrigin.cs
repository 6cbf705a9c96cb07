namespace Testbed.Results;

/// <summary>Where a replay came from.</summary>
/// <param name="Source">The recorded run's folder.</param>
/// <param name="Mode">"samples" for the recorded learner, or "measured_channels" for another, which was never on the air.</param>
public sealed record ReplayOrigin(string? Source, string? Mode)
{
    internal const string OnSamples = "samples";
    internal const string OnMeasuredChannels = "measured_channels";
}
