using System.Text.Json.Serialization;

namespace Testbed.Results;

/// <summary>What was heard on one carrier. Levels are over the sampled band, and the mean over the receiver's antennas.</summary>
/// <param name="FrequencyHz">The carrier.</param>
/// <param name="LevelDbfs">The mean level over all the time.</param>
/// <param name="FloorDbfs">The level between bursts.</param>
/// <param name="BusyShare">
/// The share of the time with a burst above that floor, or with a level 6 dB above the survey's lowest floor.
/// </param>
public sealed record SurveyCarrier(double FrequencyHz, double LevelDbfs, double FloorDbfs, double BusyShare)
{
    /// <summary>The level of the bursts while they are on; null if there were none.</summary>
    public double? BurstDbfs { get; init; }

    /// <summary>The strongest steady tone's power over the noise; null if there is none.</summary>
    public double? SpurDb { get; init; }

    /// <summary>That tone's offset from the carrier.</summary>
    public double? SpurOffsetHz { get; init; }

    /// <summary>Whether the receiver clipped even between bursts, so that the levels read low.</summary>
    [JsonPropertyName("overloaded")]
    public bool IsOverloaded { get; init; }
}

/// <summary>survey.json: how busy each carrier of a range is, and the one to use.</summary>
public sealed record SurveySummary
{
    internal const string FileName = "survey.json";
    private const int NewestFormat = 1;

    /// <summary>The version of this file.</summary>
    public int Format { get; init; } = NewestFormat;

    /// <summary>completed, interrupted or failed; running until the survey ends.</summary>
    public string Status { get; init; } = Outcomes.Completed;

    /// <summary>Why it failed.</summary>
    public string? Error { get; init; }

    /// <summary>The experiment's name.</summary>
    public string? Name { get; init; }

    /// <summary>The quietest carrier that the experiment's limits allow; null if there is none.</summary>
    public double? RecommendedHz { get; init; }

    /// <summary>The width of the band heard around each carrier.</summary>
    [JsonPropertyName("sample_rate")]
    public double SampleRateHz { get; init; }

    /// <summary>How long each carrier was listened to.</summary>
    [JsonPropertyName("dwell_s")]
    public double DwellSeconds { get; init; }

    /// <summary>From the lowest to the highest.</summary>
    public IReadOnlyList<SurveyCarrier> Carriers { get => field ?? []; init; }

    /// <summary>The receiver that listened.</summary>
    public IReadOnlyList<StoredRadio> Radios { get => field ?? []; init; }

    /// <summary>What may make the result misleading.</summary>
    public IReadOnlyList<string> Warnings { get => field ?? []; init; }

    /// <summary>Where the survey and its report are.</summary>
    public string? Folder { get; init; }

    internal SurveyCarrier? Recommended => Carriers.FirstOrDefault(carrier => carrier.FrequencyHz == RecommendedHz);

    internal static bool IsIn(string folder) => File.Exists(Path.Combine(folder, FileName));

    internal static SurveySummary Read(string folder) =>
        StoredJson.Read<SurveySummary>(Path.Combine(folder, FileName), NewestFormat, "Run the survey again.");
}
