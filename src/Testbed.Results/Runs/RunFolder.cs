namespace Testbed.Results;

/// <summary>The folder that holds one run. It is always a new or empty one, so that no earlier run is overwritten.</summary>
internal sealed class RunFolder
{
    /// <summary>The version of the folder's layout and of every file in it that has none of its own.</summary>
    public const int Format = 1;
    public const string Manifest = "run.json";
    public const string Experiment = "experiment.toml";
    public const string Frames = "frames.csv";
    public const string Events = "events.csv";
    public const string Log = "log.jsonl";
    public const string Summary = "summary.json";
    public const string Signals = "signals.json";
    public const string Progress = "progress.json";
    private const string Reserve = ".reserve";
    private const string DefaultParent = "runs";
    private const int ReserveBytes = 4 << 20;
    private const int MaxNameLength = 60;

    private RunFolder(string path) => Path = path;

    public string Path { get; }

    public string this[string file] => System.IO.Path.Combine(Path, file);

    /// <summary>Refuses a requested folder that is in use.</summary>
    public static void RequireUnused(string? requested)
    {
        var hasContent = Directory.Exists(requested) && Directory.EnumerateFileSystemEntries(requested).Any();
        if (hasContent || File.Exists(requested))
        {
            throw new InputException(
                $"{requested} already exists and is not an empty folder, and a run never overwrites anything. Choose another --out.");
        }
    }

    /// <summary>The closest folder that already exists above where a run would go.</summary>
    public static string NearestExisting(string? requested)
    {
        var path = System.IO.Path.GetFullPath(requested ?? DefaultParent);
        var parent = System.IO.Path.GetDirectoryName(path);
        return Directory.Exists(path) || parent is null ? path : NearestExisting(parent);
    }

    /// <summary>Claims the requested folder, or else runs/NAME-DATE-TIME under the current one.</summary>
    public static RunFolder Create(string? requested, string name, string claim = Manifest)
    {
        RequireUnused(requested);
        var stem = System.IO.Path.Combine(DefaultParent, $"{FolderName(name)}-{DateTime.UtcNow:yyyyMMdd-HHmmss}");
        for (var attempt = 1; ; attempt++)
        {
            var path = requested ?? (attempt == 1 ? stem : $"{stem}-{attempt}");
            try
            {
                // Creating one file is the claim: of two runs that race for a folder, only one can.
                var folder = new RunFolder(Directory.CreateDirectory(path).FullName);
                File.Open(folder[claim], FileMode.CreateNew).Dispose();
                return folder;
            }
            catch (IOException) when (requested is null && File.Exists(System.IO.Path.Combine(path, claim)))
            {
                continue;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new InputException($"The run folder {path} cannot be made: {error.Message} Choose another with --out.", error);
            }
        }
    }

    /// <summary>An earlier run's folder.</summary>
    public static RunFolder Open(string path)
    {
        if (!File.Exists(System.IO.Path.Combine(path, Manifest)))
        {
            throw new InputException($"{path} is not a run folder: it has no {Manifest}. Name the folder that a run printed.");
        }

        return new(System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(path)));
    }

    /// <summary>Reads one of the folder's JSON files, as far as it fits its record. Null if it is not there.</summary>
    public T? Read<T>(string file)
        where T : class
    {
        try
        {
            return File.Exists(this[file]) ? StoredJson.ReadWhatFits<T>(this[file], Format) : null;
        }
        catch (InputException) when (!File.Exists(this[file]))
        {
            // A run removes its checkpoint as it ends.
            return null;
        }
    }

    public RunManifest ReadManifest() => StoredJson.ReadWhatFits<RunManifest>(this[Manifest], Format);

    public void Write<T>(string file, T record, bool durable = true) => StoredJson.Write(this[file], record, durable);

    /// <summary>Writes the final summary, and then removes the checkpoints that stood in for it.</summary>
    public void WriteSummary(RunSummary summary)
    {
        Write(Summary, summary);
        File.Delete(this[Progress]);
        File.Delete(this[SavedFiles.FileName]);
    }

    /// <summary>Sets some disk space aside, so that the summary can be saved even if the run fills the disk.</summary>
    public void ReserveSpace() =>
        File.OpenHandle(this[Reserve], FileMode.Create, FileAccess.Write, preallocationSize: ReserveBytes).Dispose();

    public void ReleaseSpace() => File.Delete(this[Reserve]);

    private static string FolderName(string name)
    {
        var letters = name.Take(MaxNameLength).Select(letter => char.IsLetterOrDigit(letter) || letter == '_' ? letter : '-');
        var safe = string.Concat(letters).Trim('-');
        return safe.Length == 0 ? "run" : safe;
    }
}
