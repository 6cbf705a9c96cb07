using Serilog;
using Testbed.Experiments;
using Testbed.Hashing;

namespace Testbed.Results;

/// <summary>Takes a run's input files into its folder, so that it runs again after a move, with the originals gone.</summary>
/// <param name="folder">The run's folder.</param>
/// <param name="log">Is warned of a file that is too large to copy.</param>
internal sealed class InputFiles(RunFolder folder, ILogger log)
{
    public const string FolderName = "inputs";
    public const string ProfileKey = "calibration.profile";
    public const long MaxCopiedBytes = 64 << 20;
    private const int HashDigitsInName = 12;
    private readonly List<InputFile> files = [];

    /// <summary>Where the runs of a sweep keep one copy between them; null for the run's own inputs folder.</summary>
    public string? SharedFolder { get; init; }

    public IReadOnlyList<InputFile> Files => files;

    public static string Sha256Of(string path)
    {
        using var file = File.OpenRead(path);
        return Checksum.Sha256Of(file);
    }

    /// <summary>Takes in the file that a key or option names. One that does not exist is an output, and is passed over.</summary>
    public void Add(string key, string path)
    {
        var source = new FileInfo(path);
        if (!source.Exists || files.Exists(file => file.Key == key))
        {
            return;
        }

        var hash = Sha256Of(path);
        var isTooLarge = source.Length > MaxCopiedBytes;
        if (isTooLarge)
        {
            log.Warning(
                "{Key}: {File} is larger than {Limit} MiB, so the run folder holds its SHA-256 and no copy. "
                + "Keep the file to repeat the run",
                key,
                path,
                MaxCopiedBytes >> 20);
        }

        var copy = isTooLarge ? null : Copy(source, Target(key, source.Name, hash));
        files.Add(new(key, source.FullName, copy, source.Length, hash));
    }

    public void AddAll(IEnumerable<(string Key, string Path)> named)
    {
        foreach (var (key, path) in named)
        {
            Add(key, path);
        }
    }

    /// <summary>Writes the experiment as it runs, naming the copies.</summary>
    public void WriteExperiment(ExperimentDocument document)
    {
        var copies = files.Where(file => file.File is not null).ToDictionary(file => file.Key, file => file.File!);
        File.WriteAllText(folder[RunFolder.Experiment], document.ToResolvedToml(copies));
    }

    /// <summary>Files of one name are told apart by their hashes.</summary>
    private string Target(string key, string name, string hash)
    {
        if (key == ProfileKey)
        {
            return folder[CalibrationOptions.ProfileName];
        }

        var plain = folder[Path.Combine(FolderName, name)];
        var isFree = SharedFolder is null && !File.Exists(plain);
        return isFree ? plain : Path.Combine(SharedFolder ?? folder[FolderName], hash[..HashDigitsInName], name);
    }

    private string Copy(FileInfo source, string target)
    {
        if (!File.Exists(target))
        {
            // Another run of the same sweep may be copying it too.
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            var partial = $"{target}.{Environment.ProcessId}.{Environment.CurrentManagedThreadId}.partial";
            source.CopyTo(partial, overwrite: true);
            File.Move(partial, target, overwrite: true);
        }

        return Path.GetRelativePath(folder.Path, target).Replace('\\', '/');
    }
}
