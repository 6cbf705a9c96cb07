using Serilog;
using Testbed.Mimo;

namespace Testbed;

/// <summary>The grid that <see cref="Lab.Sweep"/> is to run, and how.</summary>
public sealed record SweepRequest
{
    /// <summary>Each key with its values, such as "user.snr_db=-10..10:5". The first is the plot's x axis.</summary>
    public IReadOnlyList<string> Vary { get; init; } = [];

    /// <summary>Each combination runs on so many seeds, from the experiment's own up.</summary>
    public int Seeds { get; init; } = 1;

    /// <summary>Changes to the experiment for every point, each KEY=VALUE.</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];

    /// <summary>A new or empty folder, or the same sweep's to resume it; null makes one under ./runs.</summary>
    public string? Folder { get; init; }

    /// <summary>The share of the points to run, such as "3/8"; null for all.</summary>
    public string? Shard { get; init; }

    /// <summary>Emulated points to run at once.</summary>
    public int Jobs { get; init; } = Environment.ProcessorCount;

    /// <summary>The column of sweep.csv to plot; null for the gain share.</summary>
    public string? Plot { get; init; }

    /// <summary>When resuming, run the failed points again too.</summary>
    public bool RetryFailed { get; init; }

    /// <summary>Write a report for each point.</summary>
    public bool Reports { get; init; }

    /// <summary>Keep each point's received samples.</summary>
    public bool Record { get; init; }

    /// <summary>Consent to transmit on radios that are not simulated.</summary>
    public bool MayTransmit { get; init; }

    /// <summary>A learner to use in place of the experiment's.</summary>
    public LearnerSource? Learner { get; init; }

    /// <summary>Gets the sweep's own messages. Each point's log is in its folder.</summary>
    public ILogger? Log { get; init; }

    /// <summary>Called after each point, from the thread that ran it.</summary>
    public Action<SweepProgress>? Progress { get; init; }

    /// <summary>Called with the sweep's folder once that exists.</summary>
    internal Action<string>? Started { get; init; }

    /// <summary>Changes the request of each point that runs on the wall clock.</summary>
    internal Func<RunRequest, RunRequest>? ForRadios { get; init; }
}

/// <summary>A point of a sweep that has just ended.</summary>
/// <param name="Done">The points that this call has run.</param>
/// <param name="Pending">The points that it had to run.</param>
/// <param name="Point">The point's number and settings, in words.</param>
/// <param name="GainShare">Its gain share; null if it failed or had nothing to gain.</param>
/// <param name="Error">Why it failed; null otherwise.</param>
public sealed record SweepProgress(int Done, int Pending, string Point, double? GainShare, string? Error);
