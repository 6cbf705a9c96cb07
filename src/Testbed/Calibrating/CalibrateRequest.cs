using Serilog;

namespace Testbed;

/// <summary>How <see cref="Lab.Calibrate"/> is to calibrate.</summary>
public sealed record CalibrateRequest
{
    /// <summary>
    /// The steps to take, such as "dc" and "noise". Empty takes all or, when verifying, those that the profile has values from.
    /// </summary>
    public IReadOnlyList<string> Only { get; init; } = [];

    /// <summary>Measure what the stored profile leaves, and store nothing.</summary>
    public bool Verify { get; init; }

    /// <summary>A new or empty folder for the results; null makes one under ./runs.</summary>
    public string? Folder { get; init; }

    /// <summary>Consent to transmit on radios that are not simulated.</summary>
    public bool MayTransmit { get; init; }

    /// <summary>The splitter is connected already, so nobody is asked to.</summary>
    public bool IsCabled { get; init; }

    /// <summary>
    /// Is given instructions when real radios must be recabled, and returns once they are. Null where nobody can be asked.
    /// </summary>
    public Action<string, CancellationToken>? Recable { get; init; }

    /// <summary>Gets a copy of the calibration's log.</summary>
    public ILogger? Log { get; init; }

    /// <summary>Called with the folder once it holds a first calibration.json.</summary>
    internal Action<string>? Started { get; init; }
}
