namespace Testbed.Calibration;

/// <summary>How a step or a figure came out, as calibration.json writes it.</summary>
internal static class StepStatus
{
    public const string Pass = "pass";
    public const string Fail = "fail";
    public const string Inconclusive = "inconclusive";
    public const string Skipped = "skipped";
    public const string Interrupted = "interrupted";
    public const string NotRun = "not_run";

    /// <summary>A figure that did not last, and so is not stored.</summary>
    public const string Void = "void";
}
