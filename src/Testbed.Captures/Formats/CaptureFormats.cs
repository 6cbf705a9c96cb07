using Testbed.Captures.Reading;
using Testbed.Captures.Sigmf;

namespace Testbed.Captures.Formats;

/// <summary>Picks the reader for a path.</summary>
internal static class CaptureFormats
{
    public static List<Dataset> Open(string path, CaptureOptions options, Warnings warnings)
    {
        try
        {
            return Open(Locate(path), options, warnings);
        }
        catch (Exception error) when (CaptureFile.IsReadFailure(error))
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    private static List<Dataset> Open(CaptureFile file, CaptureOptions options, Warnings warnings)
    {
        if (file.HasExtension(Extension.Data))
        {
            var name = Path.ChangeExtension(file.Name, Extension.Meta);
            file = file.Beside(name) ?? (options.Type is null ? throw file.Error($"its metadata {name} is missing. Restore it, or give --datatype to read the samples alone.") : file);
        }

        if (file.HasExtension(Extension.Meta) || file.HasExtension(Extension.Collection))
        {
            return SigmfFile.Open(file, options, warnings);
        }

        if (Archive.HasArchiveName(file))
        {
            return Archive.Open(file, options, warnings);
        }

        return [WavFile.Matches(file) ? WavFile.Open(file, options, warnings) : RawFile.Open(file, options)];
    }

    private static DiskFile Locate(string path)
    {
        if (!Directory.Exists(path))
        {
            return DiskFile.Find(path) ?? DiskFile.Find(path + Extension.Meta) ?? throw new InputException($"{path} does not exist. Check the path.");
        }

        var collections = Within(Extension.Collection);
        return (collections.Length > 0 ? collections : Within(Extension.Meta)) is [var only] && DiskFile.Find(only) is { } file
            ? file
            : throw new InputException($"{path} is a folder that does not hold exactly one SigMF recording. Name a file.");

        string[] Within(string extension) => Directory.GetFiles(path, $"*{extension}", new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive });
    }
}
