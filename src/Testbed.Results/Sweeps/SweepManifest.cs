using System.Text;
using Testbed.Hashing;

namespace Testbed.Results.Sweeps;

/// <summary>What a sweep folder is for.</summary>
/// <param name="Name">The experiment's name.</param>
/// <param name="Grid">The points.</param>
/// <param name="Fingerprint">Of every cell's resolved settings and the content of the files that they name.</param>
/// <param name="Version">The release that began it.</param>
internal sealed record SweepManifest(string Name, SweepGrid Grid, string Fingerprint, string Version)
{
    public const int Format = 1;

    /// <summary>The format of a sweep that was given more seeds. An earlier release would misnumber its points.</summary>
    public const int ExtendedFormat = 2;
    private const int MaxValuesShown = 12;

    /// <summary>Comments, spelling and where the files lie do not count, so another machine's copy gives the same fingerprint.</summary>
    public static SweepManifest Create(string name, SweepGrid grid, IEnumerable<IEnumerable<(string Key, string Value)>> cells)
    {
        var contents = new Dictionary<string, string>();
        string Content(string path)
        {
            if (!contents.TryGetValue(path, out var digest))
            {
                digest = File.Exists(path) ? InputFiles.Sha256Of(path) : "";
                contents.Add(path, digest);
            }

            return digest;
        }

        using var hash = Checksum.Sha256();
        foreach (var (key, value) in cells.SelectMany(settings => settings.OrderBy(setting => setting.Key, StringComparer.Ordinal)))
        {
            var content = Path.IsPathFullyQualified(value) ? Content(value) : value;
            hash.Append(Encoding.UTF8.GetBytes($"{key}={content}\0"));
        }

        return new(name, grid, hash.ToHex(), Release.Version);
    }

    public static SweepManifest Read(string path)
    {
        var stored = StoredJson.Read<StoredSweep>(path, ExtendedFormat);
        int[] seeds = [0, .. stored.EarlierSeeds, stored.Seeds];
        if (seeds.Zip(seeds.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new InputException($"{path} is corrupt: its numbers of seeds do not rise. Restore it from a copy.");
        }

        if (stored.Axes?.All(IsWhole) != true)
        {
            throw new InputException($"{path} is corrupt: an axis lacks its key or values. Restore it from a copy.");
        }

        SweepAxis[] axes = [.. stored.Axes.Select(axis => new SweepAxis(axis.Key!, axis.Values!))];
        return new(stored.Name, new(axes, stored.Seeds, stored.FirstSeed, stored.EarlierSeeds), stored.Fingerprint, stored.Version);
    }

    public void Write(string path) => StoredJson.Write(path, new StoredSweep
    {
        Format = Grid.EarlierSeeds.Count > 0 ? ExtendedFormat : Format,
        Version = Version,
        Name = Name,
        Axes = [.. Grid.Axes.Select(axis => new StoredAxis(axis.Key, axis.Values))],
        Seeds = Grid.Seeds,
        EarlierSeeds = Grid.EarlierSeeds,
        FirstSeed = Grid.FirstSeed,
        Points = Grid.Count,
        Fingerprint = Fingerprint,
    });

    /// <summary>This sweep with the seeds of <paramref name="wanted"/>, where that differs only in having more; otherwise null.</summary>
    public SweepManifest? ExtendedTo(SweepManifest wanted)
    {
        var extended = wanted.Grid.Seeds > Grid.Seeds ? this with { Grid = Grid.WithSeeds(wanted.Grid.Seeds) } : null;
        return extended?.Difference(wanted) is null ? extended : null;
    }

    /// <summary>What this one was made for, where that is not what <paramref name="other"/> is for; otherwise null.</summary>
    public string? Difference(SweepManifest other)
    {
        // The number of seeds comes last, since more of them is no fault.
        var hasSameCells = Grid.FirstSeed == other.Grid.FirstSeed && Cells(Grid).SequenceEqual(Cells(other.Grid));
        if (hasSameCells && Fingerprint != other.Fingerprint)
        {
            return "another experiment: the learner's script, a key, a --set or a file that it names has changed since";
        }

        return hasSameCells && Grid.Seeds == other.Grid.Seeds
            ? null
            : $"another grid ({string.Concat(Grid.Axes.Select(Outline))}--seeds {Grid.Seeds}, from seed {Grid.FirstSeed})";
    }

    private static bool IsWhole(StoredAxis axis) => axis.Key is not null && axis.Values?.All(value => value is not null) == true;

    private static IEnumerable<string> Cells(SweepGrid grid) =>
        grid.Axes.SelectMany(axis => axis.Values.Select((_, index) => axis.Cell(index)).Prepend(axis.Key));

    private static string Outline(SweepAxis axis) =>
        $"--vary {axis.Key}={string.Join(',', axis.Values.Take(MaxValuesShown))}{(axis.Values.Count > MaxValuesShown ? ",..." : "")} ";
}
