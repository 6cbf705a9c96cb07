using Testbed.Results;

namespace Testbed.Cli;

/// <summary>The exit codes of every command.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;

    /// <summary>The code for a summary's status.</summary>
    public static int Of(string? status) => status switch
    {
        Outcomes.Completed => Done,
        Outcomes.Interrupted => Interrupted,
        _ => Failed,
    };
}
