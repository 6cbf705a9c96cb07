namespace Testbed.Results.Sweeps;

/// <summary>sweep.json as it is stored. <see cref="SweepManifest"/> is its meaning.</summary>
internal sealed record StoredSweep
{
    public int Format { get; init; } = SweepManifest.Format;

    public required string Version { get; init; }

    public required string Name { get; init; }

    public required IReadOnlyList<StoredAxis> Axes { get; init; }

    public required int Seeds { get; init; }

    /// <summary>The number of seeds before each time that more were added.</summary>
    public IReadOnlyList<int> EarlierSeeds { get => field ?? []; init; }

    public required long FirstSeed { get; init; }

    public int Points { get; init; }

    public required string Fingerprint { get; init; }
}

internal sealed record StoredAxis(string? Key, IReadOnlyList<string>? Values);
