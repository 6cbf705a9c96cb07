namespace Testbed.Results;

/// <summary>The calibration that a run applied.</summary>
/// <param name="Profile">The profile's file, or "as recorded" in a replay.</param>
/// <param name="Steps">The steps whose values applied.</param>
/// <param name="Entries">How many of the profile's entries applied.</param>
public sealed record AppliedCalibration(string? Profile, IReadOnlyList<string>? Steps = null, int? Entries = null)
{
    /// <summary>What the check at the start of the run left out, such as "rx0 rx_dc"; null where there was no check.</summary>
    public IReadOnlyList<string>? LeftOut { get; init; }
}
