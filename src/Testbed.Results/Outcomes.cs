namespace Testbed.Results;

/// <summary>The values of a summary's status.</summary>
public static class Outcomes
{
    /// <summary>The work was done.</summary>
    public const string Completed = "completed";

    /// <summary>It was cancelled, and the results are those so far.</summary>
    public const string Interrupted = "interrupted";

    /// <summary>It could not be done, and the summary's error says why.</summary>
    public const string Failed = "failed";

    /// <summary>The status in a checkpoint.</summary>
    internal const string Running = "running";
}
