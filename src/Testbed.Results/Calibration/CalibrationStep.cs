namespace Testbed.Results;

/// <summary>How one step of a calibration went.</summary>
/// <param name="Name">The step.</param>
/// <param name="Cabling">"air" or "splitter".</param>
/// <param name="Status">"pass", "fail", "inconclusive", "skipped", "interrupted" or "not_run".</param>
/// <param name="Message">Why, unless it passed.</param>
public sealed record CalibrationStep(string? Name, string? Cabling, string? Status, string? Message);
