using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Experiments;

/// <summary>The [calibration] table: which profile to use, how to measure, and what may remain.</summary>
internal sealed record CalibrationOptions
{
    public const string ProfileName = "profile.json";
    private const int MaxFrequencies = 200;

    /// <summary>The profile's file; null where none is used.</summary>
    public string? Profile { get; init; }

    public required IReadOnlyList<double> FrequenciesHz { get; init; }

    public double MaxAgeHours { get; init; }

    /// <summary>The widest gap between two calibrated frequencies that is interpolated.</summary>
    public double MaxGapHz { get; init; }

    /// <summary>The length of one measurement.</summary>
    public int Samples { get; init; }

    public int LinkRepeats { get; init; }

    public bool RangesTwoWay { get; init; }

    /// <summary>How often the radios are reopened to see whether the array's phases survive it.</summary>
    public int Reopenings { get; init; }

    public bool ReciprocityOnSplitter { get; init; }

    public double MaxDcDbfs { get; init; }

    public double MaxImageDbc { get; init; }

    public double MaxLeakageDbc { get; init; }

    public double MaxGainDb { get; init; }

    public double MaxPhaseDegrees { get; init; }

    public double MaxDelaySamples { get; init; }

    public static CalibrationOptions Read(Section table, RadioOptions radio) => new()
    {
        Profile = ReadProfile(table),
        FrequenciesHz = ReadFrequencies(table, radio),
        MaxAgeHours = table.Number("max_age_hours", 168, 0, 1e6),
        MaxGapHz = table.Number("max_gap", 50e6, 0, 1e10, Unit.Hertz),
        Samples = table.Integer("samples", 1 << 16, 1 << 13, 1 << 21),
        LinkRepeats = table.Integer("link_repeats", 6, 3, 1000),
        RangesTwoWay = table.Flag("two_way", true),
        Reopenings = table.Integer("reopenings", 5, 1, 100),
        ReciprocityOnSplitter = table.Choice("reciprocity_cabling", "air", "air", "splitter") == "splitter",
        MaxDcDbfs = table.Number("max_dc_dbfs", -80, -200, 0, Unit.Decibels),
        MaxImageDbc = table.Number("max_image_dbc", -55, -200, 0, Unit.Decibels),
        MaxLeakageDbc = table.Number("max_leakage_dbc", -60, -200, 0, Unit.Decibels),
        MaxGainDb = table.Number("max_gain_error_db", 0.05, 0, 20, Unit.Decibels),
        MaxPhaseDegrees = table.Number("max_phase_error_deg", 0.5, 0, 180),
        MaxDelaySamples = table.Number("max_delay_error_samples", 0.02, 0, 10),
    };

    private static double[] ReadFrequencies(Section table, RadioOptions radio)
    {
        var frequencies = table.OptionalNumbers("frequencies", 1e5, 3e11, Unit.Hertz) ?? [radio.FrequencyHz];
        if (frequencies.Length is 0 or > MaxFrequencies)
        {
            throw table.Error("frequencies", $"must list 1 to {MaxFrequencies} frequencies.");
        }

        return [.. frequencies.Distinct().Order()];
    }

    private static string? ReadProfile(Section table)
    {
        if (table.OptionalText("profile")?.Trim() is not { } text || text.Equals("none", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        // A profile that is yet to be made goes where the command line says, not beside the experiment.
        var path = table.OptionalPath("profile")!;
        if (table.Given["profile"].IsOverride && !Path.Exists(path))
        {
            path = Path.GetFullPath(text);
        }

        var isFile = File.Exists(path) || (!Directory.Exists(path) && path.EndsWith(".json", StringComparison.OrdinalIgnoreCase));
        var file = isFile ? path : Path.Combine(path, ProfileName);
        table.Resolved["profile"] = file;
        return file;
    }
}
