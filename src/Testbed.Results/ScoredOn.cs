namespace Testbed.Results;

/// <summary>The channels that a run may be scored on.</summary>
internal static class ScoredOn
{
    public const string Truth = "truth";
    public const string Estimate = "estimate";
}
