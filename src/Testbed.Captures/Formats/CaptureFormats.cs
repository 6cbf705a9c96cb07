using Testbed.Captures.Arrays;
using Testbed.Captures.Npy;
using Testbed.Captures.Reading;
using Testbed.Captures.Sigmf;

namespace Testbed.Captures.Formats;

/// <summary>Picks the reader for a path. A header or a container is told by its content, whatever the name and the options say.</summary>
internal static class CaptureFormats
{
    private const int HeadBytes = 512;

    // Names that promise a header, so that a file without one is damaged.
    private static readonly string[] HeaderExtensions = [".wav", ".rf64", ".npy", ".npz", ".mat", ".h5", ".hdf5", ".sdriq"];

    public static List<Dataset> Open(string path, CaptureOptions options, Warnings warnings)
    {
        try
        {
            var datasets = Open(Locate(path), options, warnings);
            datasets.ForEach(dataset => new FileName(dataset.File.Name).Compare(dataset, warnings));
            return datasets;
        }
        catch (Exception error) when (CaptureFile.IsReadFailure(error))
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    /// <summary>The kind of header that a file starts with, or null where it may be samples from its first byte.</summary>
    public static string? HeaderOf(CaptureFile file)
    {
        var head = file.ReadHead(HeadBytes);
        (bool Matches, string Format)[] formats =
        [
            (WavFile.Matches(head), "WAV file"),
            (GnuRadioFile.Matches(head), "GNU Radio metadata file"),
            (SdrAngelFile.Matches(head), "SDRangel recording"),
            (head.AsSpan().StartsWith(NpyHeader.Magic), "NumPy file"),
            (MatReader.Matches(head), "MATLAB file"),
            (Hdf5Reader.Matches(file), "HDF5 file"),
            (Archive.IsZip(head) || Archive.IsTar(head), "archive"),
        ];
        return Array.Find(formats, format => format.Matches).Format ?? ForeignFormats.Identify(head)?.Format;
    }

    private static List<Dataset> Open(CaptureFile file, CaptureOptions options, Warnings warnings)
    {
        var head = file.ReadHead(HeadBytes);
        if (FindSigmfMetadata(file, head, options) is { } metadata)
        {
            var datasets = SigmfFile.Open(metadata, options, warnings);
            if (file.HasExtension(Extension.Data)
                && !datasets.Exists(each => each.File.Name.Equals(file.Name, StringComparison.OrdinalIgnoreCase)))
            {
                warnings.Add(file, $"it is not read: its metadata names {Warnings.Quote(datasets[0].File.Name)} as the data.");
            }

            return WarnOfUnused(file, datasets, options, warnings);
        }

        if (Archive.Matches(file, head))
        {
            return WarnOfUnused(file, Archive.Open(file, options, warnings), options, warnings);
        }

        if (ArrayFile.TryOpen(file) is { } arrays)
        {
            return ObeyHeader(file, ArrayCapture.Open(arrays, options, warnings), options with { Variable = null }, warnings);
        }

        if (OpenWithHeader(file, head, options, warnings) is { } dataset)
        {
            return ObeyHeader(file, [dataset], options, warnings);
        }

        if (ForeignFormats.Identify(head) is var (format, remedy))
        {
            throw file.Error($"this is a {format}, which is not read. {remedy}");
        }

        if (Array.Find(HeaderExtensions, file.HasExtension) is { } extension && options.Type is null)
        {
            var header = extension is ".wav" or ".rf64" ? "WAV or RF64" : $"valid {extension}";
            throw file.Error($"it has no {header} header. If it holds raw samples, give --datatype.");
        }

        return WarnOfUnused(file, RawFile.Open(file, options, warnings), options with { IsSequential = null }, warnings);
    }

    private static Dataset? OpenWithHeader(CaptureFile file, byte[] head, CaptureOptions options, Warnings warnings)
    {
        if (WavFile.Matches(head))
        {
            return WavFile.Open(file, warnings);
        }

        return SdrAngelFile.Matches(head) ? SdrAngelFile.Open(file, head) : GnuRadioFile.TryOpen(file, options, warnings);
    }

    /// <summary>The SigMF metadata that a file is, or that describes it.</summary>
    private static CaptureFile? FindSigmfMetadata(CaptureFile file, byte[] head, CaptureOptions options)
    {
        if (file.HasExtension(Extension.Meta) || file.HasExtension(Extension.Collection) || SigmfFile.LooksLikeMetadata(head))
        {
            return file;
        }

        var name = Path.ChangeExtension(file.Name, Extension.Meta);
        var metadata = file.Beside(name);
        if (!file.HasExtension(Extension.Data))
        {
            return metadata is not null && SigmfFile.NamesDataset(metadata, file.Name) ? metadata : null;
        }

        if (metadata is null && options.Type is null)
        {
            throw file.Error($"its metadata {name} is missing. Restore it, or give --datatype to read the samples alone.");
        }

        return metadata;
    }

    /// <summary>A header fixes the type and the channels, but the user may correct the rate.</summary>
    private static List<Dataset> ObeyHeader(CaptureFile file, List<Dataset> datasets, CaptureOptions options, Warnings warnings)
    {
        var type = datasets[0].Type;
        var channels = datasets.Sum(dataset => dataset.Channels);
        if ((options.Type ?? type) != type || (options.Channels ?? channels) != channels)
        {
            warnings.Add(file, $"--datatype and --channels are ignored, because its header says {channels} × {type}.");
        }

        if (datasets[0].SampleRateHz is { } stated && (options.SampleRateHz ?? stated) != stated)
        {
            warnings.Add(file, $"--rate is used in place of the {stated} S/s in its header.");
        }

        var rated = datasets.ConvertAll(dataset => dataset with { SampleRateHz = options.SampleRateHz ?? dataset.SampleRateHz });
        return WarnOfUnused(file, rated, options, warnings);
    }

    private static List<Dataset> WarnOfUnused(CaptureFile file, List<Dataset> datasets, CaptureOptions options, Warnings warnings)
    {
        if (options.IsSequential is not null)
        {
            warnings.Add(file, "--layout has no effect: it is for raw files, and this one states its own.");
        }

        if (options.Variable is not null)
        {
            warnings.Add(file, "--variable has no effect: it is for .npz, MATLAB and HDF5 files.");
        }

        return datasets;
    }

    private static DiskFile Locate(string path)
    {
        if (!Directory.Exists(path))
        {
            return DiskFile.Find(path)
                ?? DiskFile.Find(path + Extension.Meta) ?? throw new InputException($"{path} does not exist. Check the path.");
        }

        var collections = Within(Extension.Collection);
        if ((collections.Length > 0 ? collections : Within(Extension.Meta)) is not [var only] || DiskFile.Find(only) is not { } file)
        {
            throw new InputException($"{path} is a folder that does not hold exactly one SigMF recording. Name a file.");
        }

        return file;

        string[] Within(string extension) =>
            Directory.GetFiles(path, $"*{extension}", new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive });
    }
}
