using Testbed.Captures.Arrays;
using Testbed.Captures.Npy;
using Testbed.Results.Sweeps;
using Testbed.Text;

namespace Testbed.Results.Export;

/// <summary>A folder's results as one MATLAB or HDF5 file, with a variable for each of its JSON, CSV and .npy files.</summary>
internal static class FolderExport
{
    public const int Format = 1;

    private static readonly string[] Extensions = [".mat", ".h5", ".hdf5"];
    private static readonly string[] Marks = [RunFolder.Manifest, RunFolder.Summary, SweepTable.FileName];

    public static bool IsExportName(string path) => Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    public static void RequireNewFile(string path)
    {
        if (!IsExportName(path))
        {
            throw new InputException($"{path} must end in .mat, .h5 or .hdf5, which sets its format.");
        }

        if (Path.Exists(path))
        {
            throw new InputException($"{path} already exists, and nothing is overwritten. Choose another --out, or remove it.");
        }
    }

    /// <summary>The file appears only once it is whole. Returns the names of its variables.</summary>
    public static string[] Write(string folder, string path, Action<string> warn, CancellationToken cancel)
    {
        if (!Marks.Any(mark => File.Exists(Path.Combine(folder, mark))))
        {
            throw new InputException(
                $"{folder} is not the folder of a run, a sweep or solve --out. Name the folder that the command printed.");
        }

        RequireNewFile(path);
        var variables = Read(folder, warn, cancel);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var partial = $"{path}.{Environment.ProcessId}.partial";
        try
        {
            using (var file = new FileStream(partial, FileMode.Create, FileAccess.ReadWrite))
            {
                Action<Stream, Variable.Fields> write = path.EndsWith(".mat", StringComparison.OrdinalIgnoreCase)
                    ? MatWriter.Write
                    : Hdf5Writer.Write;
                write(file, variables);
            }

            File.Move(partial, path);
        }
        finally
        {
            File.Delete(partial);
        }

        return [.. variables.Values.Keys];
    }

    private static Variable.Fields Read(string folder, Action<string> warn, CancellationToken cancel)
    {
        OrderedDictionary<string, Variable> variables = new() { ["export_format"] = Variable.Number(Format) };
        var hasSummary = File.Exists(Path.Combine(folder, RunFolder.Summary));
        if (!hasSummary && File.Exists(Path.Combine(folder, RunFolder.Manifest)))
        {
            warn($"{folder} has no {RunFolder.Summary}: the run is still going, or was killed. What it has written so far is exported.");
        }

        // The summary repeats all of run.json.
        var files = Directory.GetFiles(folder).Order(StringComparer.Ordinal)
            .Where(file => !hasSummary || Path.GetFileName(file) != RunFolder.Manifest);
        foreach (var file in files)
        {
            cancel.ThrowIfCancellationRequested();
            if (ReadFile(file, warn, cancel) is { } value)
            {
                var stem = Path.GetFileNameWithoutExtension(file);
                VariableNames.Add(variables, variables.ContainsKey(stem) ? Path.GetFileName(file) : stem, value);
            }
        }

        return new(variables);
    }

    private static int NewestFormat(string path) =>
        Path.GetFileName(path) == SweepFolder.ManifestFile ? SweepManifest.ExtendedFormat : RunFolder.Format;

    /// <summary>A damaged file costs only its own variable.</summary>
    private static Variable? ReadFile(string path, Action<string> warn, CancellationToken cancel)
    {
        try
        {
            return Path.GetExtension(path) switch
            {
                ".json" => JsonVariables.Of(Json.ReadVersioned(path, NewestFormat(path), Limits.SummaryBytes)),
                ".csv" => CsvVariables.Read(path, warn, cancel),
                ".npy" when NpyReader.Read(path) is var array => new Variable.Complexes(array.Shape, array.Values),
                ".toml" => new Variable.Text(TextFile.Read(path, Limits.ExperimentBytes)),
                _ => null,
            };
        }
        catch (InputException error)
        {
            warn($"{error.Message} It is left out.");
            return null;
        }
    }
}
