using System.Reflection;
using System.Text.Json.Nodes;
using Testbed.Text;

namespace Testbed.Control.Results;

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
    private const int ReserveBytes = 4 << 20;

    private RunFolder(string path) => Path = path;

    public static string Version { get; } = typeof(RunFolder).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public string Path { get; }

    public string this[string file] => System.IO.Path.Combine(Path, file);

    /// <summary>Refuses a requested folder that is in use.</summary>
    public static void RequireUnused(string? requested)
    {
        if (requested is not null && (File.Exists(requested) || (Directory.Exists(requested) && Directory.EnumerateFileSystemEntries(requested).Any())))
        {
            throw new InputException($"{requested} already exists and is not an empty folder, and a run never overwrites anything. Choose another --out.");
        }
    }

    /// <summary>The closest folder that already exists above where a run would go.</summary>
    public static string NearestExisting(string? requested)
    {
        var path = System.IO.Path.GetFullPath(requested ?? "runs");
        return Directory.Exists(path) || System.IO.Path.GetDirectoryName(path) is not { } parent ? path : NearestExisting(parent);
    }

    /// <summary>Claims the requested folder, or else runs/NAME-DATE-TIME under the current one.</summary>
    public static RunFolder Create(string? requested, string name, string claim = Manifest)
    {
        RequireUnused(requested);
        var safe = string.Concat(name.Take(60).Select(letter => char.IsLetterOrDigit(letter) || letter == '_' ? letter : '-')).Trim('-');
        var stem = System.IO.Path.Combine("runs", $"{(safe.Length == 0 ? "run" : safe)}-{DateTime.UtcNow:yyyyMMdd-HHmmss}");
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

    /// <summary>Reads run.json from an earlier run's folder.</summary>
    public static JsonObject ReadManifest(string folder)
    {
        var path = System.IO.Path.Combine(folder, Manifest);
        if (!File.Exists(path))
        {
            throw new InputException($"{folder} is not a run folder: it has no {Manifest}. Name the folder that a run printed.");
        }

        return Json.ReadVersioned(path, Format, maxBytes: 1 << 24);
    }

    /// <summary>Sets some disk space aside, so that the summary can be saved even if the run fills the disk.</summary>
    public void ReserveSpace() => File.OpenHandle(this[Reserve], FileMode.Create, FileAccess.Write, preallocationSize: ReserveBytes).Dispose();

    public void ReleaseSpace() => File.Delete(this[Reserve]);

    public void Write(string file, JsonNode json) => AtomicFile.Write(this[file], Json.Format(json) + "\n");
}
