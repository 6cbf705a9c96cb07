namespace Testbed.Results.Sweeps;

/// <summary>A sweep on disk. A point is done once its result file exists; several processes may work in one folder.</summary>
internal sealed class SweepFolder
{
    public const string ManifestFile = "sweep.json";
    private const string LockFile = ".sweep.lock";
    private const string ClaimFile = ".claimed";

    private SweepFolder(string path) => (Path, Manifest) = (path, SweepManifest.Read(System.IO.Path.Combine(path, ManifestFile)));

    public string Path { get; }

    public SweepManifest Manifest { get; }

    public string this[string file] => System.IO.Path.Combine(Path, file);

    public static SweepFolder Open(string path) => File.Exists(System.IO.Path.Combine(path, ManifestFile))
        ? new(System.IO.Path.GetFullPath(path))
        : throw new InputException($"{path} is not a sweep folder: it has no {ManifestFile}. Name the folder that a sweep printed.");

    /// <summary>Starts the sweep in a new or empty folder, or takes up the same sweep where it stands. Null makes a folder under ./runs.</summary>
    public static SweepFolder OpenOrCreate(string? path, SweepManifest manifest, CancellationToken cancel)
    {
        path ??= RunFolder.Create(null, $"{manifest.Name}-sweep", ClaimFile).Path;
        try
        {
            var file = System.IO.Path.Combine(Directory.CreateDirectory(path).FullName, ManifestFile);
            using var held = FileLock.Take(System.IO.Path.Combine(path, LockFile), cancel);
            if (!File.Exists(file))
            {
                if (Directory.EnumerateFileSystemEntries(path).Any(entry => System.IO.Path.GetFileName(entry) is not (LockFile or ClaimFile) && !entry.EndsWith(".partial", StringComparison.Ordinal)))
                {
                    throw new InputException($"{path} is neither empty nor a sweep folder, and a sweep never overwrites anything. Choose another --out.");
                }

                manifest.Write(file);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"The sweep folder {path} cannot be made: {error.Message} Choose another with --out.", error);
        }

        var folder = Open(path);
        return folder.Manifest.Difference(manifest) is { } difference
            ? throw new InputException($"{path} was made for {difference}. Repeat that sweep to resume it, or choose another --out.")
            : folder;
    }

    /// <summary>Keeps other processes from writing the folder's shared files.</summary>
    public IDisposable Lock() => FileLock.Take(this[LockFile], CancellationToken.None);

    /// <summary>Waits until no other process of this sweep is using the radios.</summary>
    public IDisposable LockRadios(CancellationToken cancel) => FileLock.Take(this[".radios.lock"], cancel);

    /// <summary>Null if another process is running the point.</summary>
    public IDisposable? TryClaim(int point) => FileLock.TryTake(this[$".{point}.lock"]);

    public string ResultFile(int point) => System.IO.Path.Combine(Path, "points", $"{point:D5}.json");

    /// <summary>Null for a point that is not done.</summary>
    public PointResult? Read(int point) => File.Exists(ResultFile(point)) ? PointResult.Read(ResultFile(point)) : null;

    public PointResult?[] ReadAll() => [.. Enumerable.Range(0, Manifest.Grid.Count).Select(Read)];

    public void Write(int point, PointResult result)
    {
        Directory.CreateDirectory(this["points"]);
        StoredJson.Write(ResultFile(point), result);
    }

    /// <summary>Where a point's run goes. An earlier attempt there is moved aside, since it may hold measurements.</summary>
    public string ClearRunFolder(int point)
    {
        var path = System.IO.Path.Combine(Path, "runs", $"{point:D5}");
        if (Directory.Exists(path))
        {
            Directory.Move(path, Enumerable.Range(1, int.MaxValue).Select(attempt => $"{path}.attempt{attempt}").First(aside => !System.IO.Path.Exists(aside)));
        }

        return path;
    }
}
