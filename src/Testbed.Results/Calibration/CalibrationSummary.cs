namespace Testbed.Results;

/// <summary>calibration.json: the results of a calibration.</summary>
public sealed record CalibrationSummary
{
    internal const string FileName = "calibration.json";
    internal const string Verify = "verify";
    private const int NewestFormat = 1;

    /// <summary>The version of these fields.</summary>
    public int Format { get; init; } = NewestFormat;

    /// <summary>The release of Testbed that measured them.</summary>
    public string? Version { get; init; }

    /// <summary>The experiment's name.</summary>
    public string? Name { get; init; }

    /// <summary>When the calibration began, in ISO 8601.</summary>
    public string? Started { get; init; }

    /// <summary>"calibrate", or "verify" where a stored profile was checked.</summary>
    public string? Mode { get; init; }

    /// <summary>One of <see cref="Outcomes"/>.</summary>
    public string? Status { get; init; }

    /// <summary>Why it failed; null otherwise.</summary>
    public string? Error { get; init; }

    /// <summary>The profile that was stored or verified; null for none.</summary>
    public string? Profile { get; init; }

    /// <summary>Where a calibration that did not complete left the values of the steps that passed; null for none.</summary>
    public string? PartialProfile { get; init; }

    /// <summary>Whether every step was seen to be within its limits. Null unless a profile was verified.</summary>
    public bool? Verified { get; init; }

    /// <summary>How each step went.</summary>
    public IReadOnlyList<CalibrationStep> Steps { get => field ?? []; init; }

    /// <summary>The values measured for each receiver.</summary>
    public IReadOnlyList<CalibratedReceiver> Receivers { get => field ?? []; init; }

    /// <summary>The values measured for each user.</summary>
    public IReadOnlyList<CalibratedUser> Users { get => field ?? []; init; }

    /// <summary>Each quantity before and after its correction.</summary>
    public IReadOnlyList<CalibrationFigure> Figures { get => field ?? []; init; }

    /// <summary>Each radio, with its settings as read back.</summary>
    public IReadOnlyList<StoredRadio> Radios { get => field ?? []; init; }

    /// <summary>The first distinct warnings.</summary>
    public IReadOnlyList<string> Warnings { get => field ?? []; init; }

    /// <summary>Where the calibration's files were written.</summary>
    public string? Folder { get; init; }

    internal static bool IsIn(string folder) =>
        File.Exists(Path.Combine(folder, FileName)) && !File.Exists(Path.Combine(folder, RunFolder.Manifest));

    internal static CalibrationSummary Read(string folder) =>
        StoredJson.ReadWhatFits<CalibrationSummary>(Path.Combine(folder, FileName), NewestFormat);
}
