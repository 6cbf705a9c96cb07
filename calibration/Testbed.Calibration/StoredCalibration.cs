using Serilog;
using Testbed.Calibration.Profiles;
using Testbed.Control;
using Testbed.Control.Recording;
using Testbed.Control.Results;
using Testbed.Control.Rig;
using Testbed.Experiments;
using Testbed.Text;

namespace Testbed.Calibration;

/// <summary>Applies the profile that an experiment names in calibration.profile. No other is ever looked for.</summary>
public static class StoredCalibration
{
    /// <summary>The options, set to apply the experiment's profile and to copy it into the run folder.</summary>
    /// <exception cref="InputException">The profile is missing, corrupt or newer than this release.</exception>
    public static RunOptions Apply(ExperimentDocument document, RunOptions options)
    {
        var experiment = document.ReadExperiment();
        return Load(experiment) is { } profile
            ? options with { Calibration = (rig, folder, log) => Use(document, experiment, profile, rig.Devices.Select(Place.Of), folder, log, transmits: true) }
            : options;
    }

    /// <summary>What a replay is to use in place of the recorded corrections; null unless --set names a profile, or none.</summary>
    internal static Func<RunFolder, ILogger, Corrections?>? For(Replay replay)
    {
        if (replay.Document.Root.Table("calibration").Given.GetValueOrDefault("profile")?.IsOverride != true)
        {
            return null;
        }

        return Load(replay.Experiment) is { } profile
            ? (folder, log) => Use(replay.Document, replay.Experiment, profile, replay.Manifest["radios"]!.AsArray().Select(radio => Place.Of(radio!)), folder, log, transmits: false)
            : (_, _) => Corrections.None(replay.Experiment);
    }

    private static Profile? Load(Experiment experiment) => experiment.Calibration.Profile is { } path ? ProfileFile.Read(path) : null;

    private static Corrections Use(ExperimentDocument document, Experiment experiment, Profile profile, IEnumerable<Place> places, RunFolder folder, ILogger log, bool transmits)
    {
        var reader = new ProfileReader(profile, experiment.Calibration, log);
        var corrections = reader.Read(experiment, places.ToDictionary(place => place.Name), transmits);
        ProfileFile.Write(folder[CalibrationOptions.ProfileName], profile);

        // The saved experiment names the copy, so that a later calibration cannot change what it repeats.
        document.Root.Table("calibration").Resolved["profile"] = CalibrationOptions.ProfileName;
        AtomicFile.Write(folder[RunFolder.Experiment], document.ToResolvedToml());
        document.Root.Table("calibration").Resolved["profile"] = experiment.Calibration.Profile;
        string[] steps = [.. Kind.All.Where(kind => reader.Used.Exists(entry => entry.Key.Kind == kind)).Select(kind => kind.Step).Distinct()];
        log.Information("Calibration from {Profile}: {Steps}", experiment.Calibration.Profile, steps.Length == 0 ? "nothing applies" : string.Join(", ", steps));
        return corrections with
        {
            Source = new() { ["profile"] = experiment.Calibration.Profile, ["steps"] = Json.Texts(steps), ["entries"] = reader.Used.Count },
        };
    }
}
