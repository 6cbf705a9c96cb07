namespace Testbed.Results.Sweeps;

/// <summary>A sweep on disk. A point is done once its result file exists; several processes may work in one folder.</summary>
internal sealed class SweepFolder
{
    public const string ManifestFile = "sweep.json";
    private const string LockFile = ".sweep.lock";
    private const string ClaimFile = ".claimed";

    private SweepFolder(string path)
    {
        Path = path;
        Manifest = SweepManifest.Read(this[ManifestFile]);
    }

    public string Path { get; }

    public SweepManifest Manifest { get; }

    public string this[string file] => System.IO.Path.Combine(Path, file);

    public static SweepFolder Open(string path)
    {
        if (!File.Exists(System.IO.Path.Combine(path, ManifestFile)))
        {
            throw new InputException($"{path} is not a sweep folder: it has no {ManifestFile}. Name the folder that a sweep printed.");
        }

        return new(System.IO.Path.GetFullPath(path));
    }

    /// <summary>
    /// Starts the sweep in a new or empty folder, or takes up the same sweep where it stands, with any further seeds.
    /// Null makes a folder under ./runs.
    /// </summary>
    public static SweepFolder OpenOrCreate(string? path, SweepManifest manifest, CancellationToken cancel)
    {
        path ??= RunFolder.Create(null, $"{manifest.Name}-sweep", ClaimFile).Path;
        try
        {
            Directory.CreateDirectory(path);
            using var held = FileLock.Take(System.IO.Path.Combine(path, LockFile), cancel);
            WriteManifest(path, manifest);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"The sweep folder {path} cannot be made: {error.Message} Choose another with --out.", error);
        }

        var folder = Open(path);
        if (folder.Manifest.Difference(manifest) is { } difference)
        {
            throw new InputException(
                $"{path} was made for {difference}. Repeat that sweep, with as many seeds or more, or choose another --out.");
        }

        return folder;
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
            var asides = Enumerable.Range(1, int.MaxValue).Select(attempt => $"{path}.attempt{attempt}");
            Directory.Move(path, asides.First(aside => !System.IO.Path.Exists(aside)));
        }

        return path;
    }

    private static void WriteManifest(string path, SweepManifest manifest)
    {
        static bool IsOurs(string entry) =>
            System.IO.Path.GetFileName(entry) is LockFile or ClaimFile || entry.EndsWith(".partial", StringComparison.Ordinal);
        var file = System.IO.Path.Combine(path, ManifestFile);
        if (File.Exists(file))
        {
            SweepManifest.Read(file).ExtendedTo(manifest)?.Write(file);
            return;
        }

        if (!Directory.EnumerateFileSystemEntries(path).All(IsOurs))
        {
            throw new InputException(
                $"{path} is neither empty nor a sweep folder, and a sweep never overwrites anything. Choose another --out.");
        }

        manifest.Write(file);
    }
}
