using Testbed.Air.Frames;
using Testbed.Experiments;

namespace Testbed.Results;

/// <summary>run.json.</summary>
internal sealed record RunManifest : RunDescription
{
    public IReadOnlyList<ManifestUser> Users { get => field ?? []; init; }

    public static RunManifest Of(Experiment experiment, FramePlan plan) => new()
    {
        Version = Release.Version,
        Name = experiment.Name,
        Seed = experiment.Seed,
        Algorithm = experiment.Learner.Algorithm,
        Compare = experiment.Compare,
        Started = DateTime.UtcNow.ToString("O"),
        Users = [.. experiment.Users.Select(user => new ManifestUser(user.Name, user.Antennas))],
        Plan = StoredPlan.Of(plan),
    };
}

internal sealed record ManifestUser(string? Name, int Antennas);
