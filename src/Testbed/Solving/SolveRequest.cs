using Serilog;
using Testbed.Mimo;

namespace Testbed;

/// <summary>
/// A run of a learner on channel matrices. Each member is the option of <c>testbed solve</c> of like name; null leaves it out.
/// </summary>
/// <param name="Antennas">Each user's antennas. The channel's columns are dealt to the users in order.</param>
public sealed record SolveRequest(IReadOnlyList<int> Antennas)
{
    /// <summary>A .npy, .npz, .mat or HDF5 file. Give either this or <see cref="ChannelModel"/>.</summary>
    public string? ChannelFile { get; init; }

    /// <summary>Which of the file's arrays is the channel.</summary>
    public string? Variable { get; init; }

    /// <summary>The names of the array's axes, such as "rx,tx,time".</summary>
    public string? Axes { get; init; }

    /// <summary>Scale the array to a mean power of 1 for each entry.</summary>
    public bool Normalize { get; init; }

    /// <summary>Draw the channel: "rayleigh", "rician", "epa", "eva" or "etu".</summary>
    public string? ChannelModel { get; init; }

    /// <summary>The rows of a drawn channel.</summary>
    public int? ReceiveAntennas { get; init; }

    /// <summary>Draw the channel anew every so many frames.</summary>
    public int? CoherenceFrames { get; init; }

    /// <summary>Jakes fading at this speed: one for all users, or one for each.</summary>
    public IReadOnlyList<double>? SpeedMps { get; init; }

    /// <summary>The carrier, for the Doppler spread. Default 2 GHz.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>The time from one iteration to the next. Default 5 ms.</summary>
    public double? FramePeriodSeconds { get; init; }

    /// <summary>Line of sight over scattered power.</summary>
    public double? KFactorDb { get; init; }

    /// <summary>Antenna correlation: "low", "medium" or "high".</summary>
    public string? Correlation { get; init; }

    /// <summary>Frequencies at which a drawn channel with several paths is sampled.</summary>
    public int? Tones { get; init; }

    /// <summary>The band that the tones span. Default 5 MHz.</summary>
    public double? BandwidthHz { get; init; }

    /// <summary>Power over noise: one for all users, or one for each. Default 0.</summary>
    public IReadOnlyList<double>? SnrDb { get; init; }

    /// <summary>Loss on top of the channel: one for all users, or one for each. Default 0.</summary>
    public IReadOnlyList<double>? PathLossDb { get; init; }

    /// <summary>Covariances per user. Default 1.</summary>
    public int? Subbands { get; init; }

    /// <summary>The name of a built-in learner. Default "mxl".</summary>
    public string? Algorithm { get; init; }

    /// <summary>A learner of your own, in place of a built-in one.</summary>
    public LearnerSource? Learner { get; init; }

    /// <summary>Updates to run. Default 100, or the length of the file's time axis.</summary>
    public int? Iterations { get; init; }

    /// <summary>The step rule, such as "0.5" or "2/n". Default "auto".</summary>
    public string? Step { get; init; }

    /// <summary>On a static channel, stop once the duality gap is this small, in bit/s/Hz.</summary>
    public double? Gap { get; init; }

    /// <summary>First frames of a varying channel to leave out of the means.</summary>
    public int? WarmUp { get; init; }

    /// <summary>Received vectors behind each precision estimate. Default: exact.</summary>
    public int? Samples { get; init; }

    /// <summary>"complex", (S − N)/S, or the paper's "printed", (S − N − 1)/S.</summary>
    public string? PrecisionFactor { get; init; }

    /// <summary>Channel estimates in each frame. Default 4.</summary>
    public int? Pilots { get; init; }

    /// <summary>The relative error of each channel estimate. Default: exact.</summary>
    public double? PilotError { get; init; }

    /// <summary>Frames from a measurement until its answer is used. Default 1.</summary>
    public int? Lead { get; init; }

    /// <summary>For mxl-async: the longest random feedback delay, in updates.</summary>
    public int? MaxDelay { get; init; }

    /// <summary>For mxl-track: steps per frame.</summary>
    public int? TrackSteps { get; init; }

    /// <summary>Seeds a drawn channel, the errors and the update times. Default 1.</summary>
    public long? Seed { get; init; }

    /// <summary>A new or empty folder for the results, or a new file whose name ends in .mat, .h5 or .hdf5. Null stores nothing.</summary>
    public string? Output { get; init; }

    /// <summary>Gets the warnings, and what the learner prints.</summary>
    public ILogger? Log { get; init; }

    /// <summary>Called after each iteration, on the thread that solves.</summary>
    public Action<SolveProgress>? Progress { get; init; }
}

/// <summary>How far a run on matrices has got.</summary>
/// <param name="Iteration">The iterations done.</param>
/// <param name="Iterations">The iterations planned.</param>
/// <param name="Rate">The last one's sum rate in bit/s/Hz.</param>
public readonly record struct SolveProgress(int Iteration, int Iterations, double Rate);
