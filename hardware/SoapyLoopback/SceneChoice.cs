using System.Globalization;
using Testbed;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Scenes;
using Testbed.Experiments;

namespace SoapyLoopback;

/// <summary>The device arguments that pick a scene. Devices opened with equal ones share an air.</summary>
internal sealed record SceneChoice(string? Experiment, string? Profile, string? Seed, string? Faults, string? Set)
{
    public static SceneChoice From(IReadOnlyDictionary<string, string> args) => new(
        args.GetValueOrDefault("experiment") is { } path ? Path.GetFullPath(path.Length > 0 ? path : ".") : null,
        args.GetValueOrDefault("profile")?.ToLowerInvariant(),
        args.GetValueOrDefault("seed"),
        args.GetValueOrDefault("faults"),
        args.GetValueOrDefault("set"));

    public Dictionary<string, string> ToArgs() =>
        Given(("experiment", Experiment), ("profile", Profile), ("seed", Seed), ("faults", Faults), ("set", Set)).ToDictionary();

    public Scene Read()
    {
        if (Experiment is null)
        {
            return ReadLoopback();
        }

        var settings = Given(("emulator.profile", Profile), ("seed", Seed), ("emulator.faults", Faults))
            .Select(pair => $"{pair.Key}={pair.Value}");
        var document = ExperimentDocument.Load(Experiment, settings.Concat(Set?.Split(';', StringSplitOptions.RemoveEmptyEntries) ?? []));
        return document.ReadSome(() => Scene.Read(document, Testbed.Experiments.Experiment.Read(document)));
    }

    private static IEnumerable<(string Key, string Value)> Given(params (string Key, string? Value)[] pairs) =>
        pairs.Where(pair => pair.Value is not null).Select(pair => (pair.Key, pair.Value!));

    private Scene ReadLoopback()
    {
        var profile = RadioProfile.All.FirstOrDefault(profile => profile.Name == (Profile ?? "ideal"))
            ?? throw new InputException(
                $"profile cannot be \"{Profile}\". Choose from: {string.Join(", ", RadioProfile.All.Select(profile => profile.Name))}.");
        if (!long.TryParse(Seed ?? "1", CultureInfo.InvariantCulture, out var seed))
        {
            throw new InputException($"seed cannot be \"{Seed}\". Give a whole number.");
        }

        var scene = Scene.Loopback(profile, seed);
        if (Set is null)
        {
            return scene with { Faults = Fault.ParseAll([Faults ?? ""], scene.Devices, "faults") };
        }

        throw new InputException("set changes an experiment's keys, but there is no experiment. Add experiment=FILE.");
    }
}
