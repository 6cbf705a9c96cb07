namespace Testbed.Results;

/// <summary>What the radios made of an experiment's settings, with nothing transmitted.</summary>
/// <param name="Plan">The frame, at the rate that the radios took.</param>
/// <param name="Radios">Each radio, with its settings as read back.</param>
/// <param name="Warnings">What the check warned of.</param>
public sealed record CheckSummary(StoredPlan Plan, IReadOnlyList<StoredRadio> Radios, IReadOnlyList<string> Warnings)
{
    /// <summary>The version of these fields.</summary>
    public int Format { get; init; } = RunFolder.Format;

    /// <summary>Always "checked": a refusal is an exception.</summary>
    public string Status { get; init; } = "checked";
}
