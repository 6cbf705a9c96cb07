using Serilog;
using Testbed.Calibration.Profiles;
using Testbed.Control;
using Testbed.Control.Recording;
using Testbed.Control.Rig;
using Testbed.Experiments;

namespace Testbed.Calibration;

/// <summary>Applies the profile that an experiment names in calibration.profile. No other is ever looked for.</summary>
public static class StoredCalibration
{
    /// <summary>The options, set to apply the experiment's profile.</summary>
    /// <exception cref="InputException">The profile is missing, corrupt or newer than this release.</exception>
    public static RunOptions Apply(ExperimentDocument document, RunOptions options)
    {
        var experiment = document.ReadExperiment();
        return Load(experiment) is { } profile
            ? options with { Calibration = (rig, log) => UseOnAir(experiment, profile, rig, log) }
            : options;
    }

    /// <summary>What a replay is to use in place of the recorded corrections; null unless --set names a profile, or none.</summary>
    internal static Func<ILogger, Corrections>? For(Replay replay)
    {
        if (replay.Document.Root.Table("calibration").Given.GetValueOrDefault("profile")?.IsOverride != true)
        {
            return null;
        }

        return Load(replay.Experiment) is { } profile
            ? log => Use(replay.Experiment, profile, replay.Manifest.Radios.Select(Place.Of), log, transmits: false)
            : _ => Corrections.None(replay.Experiment);
    }

    private static Profile? Load(Experiment experiment) => experiment.Calibration.Profile is { } path ? ProfileFile.Read(path) : null;

    private static Corrections UseOnAir(Experiment experiment, Profile profile, RadioRig rig, ILogger log)
    {
        var stored = Use(experiment, profile, rig.Devices.Select(Place.Of), log, transmits: true);
        return stored with { Check = cancel => MixerCheck.Run(experiment, rig, stored, log, cancel) };
    }

    private static Corrections Use(Experiment experiment, Profile profile, IEnumerable<Place> places, ILogger log, bool transmits)
    {
        var reader = new ProfileReader(profile, experiment.Calibration, log);
        var corrections = reader.Read(experiment, places.ToDictionary(place => place.Name), transmits);
        string[] steps = [.. Kind.All.Where(kind => reader.Used.Exists(entry => entry.Key.Kind == kind))
            .Select(kind => kind.Step)
            .Distinct()];
        log.Information(
            "Calibration from {Profile}: {Steps}",
            experiment.Calibration.Profile,
            steps.Length == 0 ? "nothing applies" : string.Join(", ", steps));
        return corrections with { Source = new(experiment.Calibration.Profile, steps, reader.Used.Count) };
    }
}
