using Serilog;
using Testbed.Results;

namespace Testbed;

/// <summary>What <see cref="Lab.Capture"/> is to record.</summary>
/// <param name="Seconds">For how long.</param>
public sealed record CaptureRequest(double Seconds)
{
    internal const double MaxSeconds = 1e6;

    /// <summary>The path of the two SigMF files, without their extensions; null for capture-DATE-TIME.</summary>
    public string? Name { get; init; }

    /// <summary>Gets the radios' messages.</summary>
    public ILogger? Log { get; init; }

    /// <summary>Called once the files exist, with what is known by then.</summary>
    internal Action<CaptureSummary>? Started { get; init; }
}
