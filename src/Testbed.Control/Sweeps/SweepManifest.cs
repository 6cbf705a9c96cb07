using System.Text;
using System.Text.Json.Nodes;
using Testbed.Control.Results;
using Testbed.Hashing;
using Testbed.Text;

namespace Testbed.Control.Sweeps;

/// <summary>sweep.json: what a sweep folder is for.</summary>
/// <param name="Name">The experiment's name.</param>
/// <param name="Grid">The points.</param>
/// <param name="Fingerprint">Of every cell's resolved settings and the content of the files that they name.</param>
/// <param name="Version">The release that began it.</param>
internal sealed record SweepManifest(string Name, SweepGrid Grid, string Fingerprint, string Version)
{
    public const int Format = 1;

    /// <summary>Comments, spelling and where the files lie do not count, so another machine's copy gives the same fingerprint.</summary>
    public static SweepManifest Create(string name, SweepGrid grid, IEnumerable<IEnumerable<(string Key, string Value)>> cells)
    {
        var contents = new Dictionary<string, string>();
        string Content(string path)
        {
            if (!contents.TryGetValue(path, out var digest))
            {
                using var file = File.Exists(path) ? File.OpenRead(path) : null;
                contents[path] = digest = file is null ? "" : Checksum.Sha256Of(file);
            }

            return digest;
        }

        using var hash = Checksum.Sha256();
        foreach (var (key, value) in cells.SelectMany(settings => settings.OrderBy(setting => setting.Key, StringComparer.Ordinal)))
        {
            hash.Append(Encoding.UTF8.GetBytes($"{key}={(Path.IsPathFullyQualified(value) ? Content(value) : value)}\0"));
        }

        return new(name, grid, hash.ToHex(), RunFolder.Version);
    }

    public static SweepManifest Read(string path)
    {
        var json = Json.ReadVersioned(path, Format, 16 << 20);
        try
        {
            static JsonNode Need(JsonNode? node) => node ?? throw new InvalidOperationException("A field is missing.");
            static string Words(JsonNode? node) => Need(node).GetValue<string>();
            SweepAxis[] axes = [.. Need(json["axes"]).AsArray().Select(axis => new SweepAxis(Words(axis?["key"]), [.. Need(axis?["values"]).AsArray().Select(value => Words(value))]))];
            return new(Words(json["name"]), new(axes, (int)Need(json["seeds"]), (long)Need(json["first_seed"])), Words(json["fingerprint"]), Words(json["version"]));
        }
        catch (Exception error) when (error is InvalidOperationException or FormatException)
        {
            throw new InputException($"{path} is corrupt: {error.Message} Restore it from a copy.", error);
        }
    }

    public JsonObject ToJson() => new()
    {
        ["format"] = Format,
        ["version"] = Version,
        ["name"] = Name,
        ["axes"] = Json.Array(Grid.Axes.Select(axis => new JsonObject { ["key"] = axis.Key, ["values"] = Json.Texts(axis.Values) })),
        ["seeds"] = Grid.Seeds,
        ["first_seed"] = Grid.FirstSeed,
        ["points"] = Grid.Count,
        ["fingerprint"] = Fingerprint,
    };

    /// <summary>What this one was made for, where that is not what <paramref name="other"/> is for; otherwise null.</summary>
    public string? Difference(SweepManifest other)
    {
        static string Cells(SweepGrid grid) => string.Join('\n', grid.Axes.SelectMany(axis => axis.Values.Select((_, index) => axis.Cell(index)).Prepend(axis.Key)));
        var outline = Grid.Axes.Select(axis => $"--vary {axis.Key}={string.Join(',', axis.Values.Take(12))}{(axis.Values.Count > 12 ? ",..." : "")} ");
        return (Cells(Grid), Grid.Seeds, Grid.FirstSeed) != (Cells(other.Grid), other.Grid.Seeds, other.Grid.FirstSeed)
            ? $"another grid ({string.Concat(outline)}--seeds {Grid.Seeds}, from seed {Grid.FirstSeed})"
            : Fingerprint != other.Fingerprint ? "another experiment: its keys, a --set or a file that it names has changed since" : null;
    }
}
