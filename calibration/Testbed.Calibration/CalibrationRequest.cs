using Serilog;
using Testbed.Calibration.Steps;
using Testbed.Control;
using Testbed.Radio;

namespace Testbed.Calibration;

/// <summary>How to calibrate.</summary>
/// <param name="OpenRadio">Opens each radio, which may happen several times.</param>
/// <param name="Operator">Moves the cables.</param>
internal sealed record CalibrationRequest(Func<RadioRequest, IRadio> OpenRadio, IOperator Operator)
{
    /// <summary>Null for all steps or, when verifying, for those that the profile has values from.</summary>
    public IReadOnlyList<Step>? Only { get; init; }

    /// <summary>Measure what the stored profile leaves, and store nothing.</summary>
    public bool Verifies { get; init; }

    /// <summary>A new or empty folder for the results; null makes one under ./runs.</summary>
    public string? Folder { get; init; }

    public bool MayTransmit { get; init; }

    public ILogger? Log { get; init; }

    /// <summary>Called with the steps once they are known, before any starts. It may refuse them.</summary>
    public Action<IReadOnlyList<Step>>? Planned { get; init; }

    /// <summary>Called with the folder once it holds a first calibration.json.</summary>
    public Action<string>? Started { get; init; }
}
