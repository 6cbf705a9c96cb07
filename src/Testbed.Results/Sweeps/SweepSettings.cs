using Testbed.Experiments;
using Testbed.Experiments.Toml;

namespace Testbed.Results.Sweeps;

/// <summary>
/// The settings that enter a sweep's fingerprint. A key that is newer than format 1 counts only where it is chosen,
/// so that a release with more keys still resumes the sweeps of an earlier one.
/// </summary>
internal static class SweepSettings
{
    /// <summary>The keys whose defaults format 1 counts, without the numbers of their tables. The list never changes.</summary>
    private static readonly HashSet<string> CountedAtDefault =
    [
        "name", "seed", "frames",
        .. Keys("radio", "frequency", "sample_rate", "search_time", "subbands"),
        .. Keys("receiver", "name", "antennas", "free_running"),
        .. Keys("user", "count", "antennas", "power_dbfs", "snr_db", "path_loss_db"),
        .. Keys("frame", "fft_size", "active_subcarriers", "prefix", "period"),
        .. Keys("learner", "feedback", "algorithm", "step", "max_delay", "track_steps"),
        .. Keys("estimator", "precision_factor", "average_frames"),
        .. Keys("calibration", "max_age_hours", "max_gap", "samples", "link_repeats", "two_way", "reopenings", "reciprocity_cabling"),
        .. Keys("calibration", "max_dc_dbfs", "max_image_dbc", "max_leakage_dbc"),
        .. Keys("calibration", "max_gain_error_db", "max_phase_error_deg", "max_delay_error_samples"),
        .. Keys("record", "datatype"),
        .. Keys("emulator", "profile", "noise_spread_db", "channel", "speed_mps", "coherence_frames", "correlation", "max_delay_samples"),
        .. Keys("emulator", "noise_correlation", "cabling", "buffer_time", "module"),
    ];

    public static IEnumerable<(string Key, string Value)> Of(ExperimentDocument document)
    {
        var chosen = UnknownKeys.Descend(document.Root)
            .SelectMany(section => section.Given.Keys.Where(section.IsChosen).Select(section.Name))
            .ToHashSet();
        return document.ToSettings()
            .Where(setting => chosen.Contains(setting.Key) || CountedAtDefault.Contains(WithoutNumbers(setting.Key)));
    }

    /// <summary>A key such as user.0.snr_db, for every table: user.snr_db.</summary>
    public static string WithoutNumbers(string key) => string.Join('.', key.Split('.').Where(part => !part.All(char.IsAsciiDigit)));

    private static IEnumerable<string> Keys(string table, params string[] keys) => keys.Select(key => $"{table}.{key}");
}
