using Serilog;

namespace Testbed;

/// <summary>Where <see cref="Lab.Survey"/> is to listen.</summary>
/// <param name="FromHz">The lowest carrier.</param>
/// <param name="ToHz">No carrier lies above this.</param>
public sealed record SurveyRequest(double FromHz, double ToHz)
{
    internal const int MaxCarriers = 2000;
    internal const double MaxDwellSeconds = 600;

    /// <summary>
    /// From one carrier to the next; null for the sample rate, or the least multiple of it that gives 200 steps or fewer.
    /// </summary>
    public double? StepHz { get; init; }

    /// <summary>How long to listen on each carrier.</summary>
    public double DwellSeconds { get; init; } = 0.2;

    /// <summary>A new or empty folder for the results; null for a new one under ./runs.</summary>
    public string? Folder { get; init; }

    /// <summary>Gets the radio's messages and the warnings.</summary>
    public ILogger? Log { get; init; }

    /// <summary>Is told the carriers done and the carriers in all, after each.</summary>
    public Action<int, int>? Progress { get; init; }

    /// <summary>Called with the survey's folder, once that can be finished even if the process is killed.</summary>
    internal Action<string>? Started { get; init; }
}
