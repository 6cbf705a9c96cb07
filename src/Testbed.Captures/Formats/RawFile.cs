using Testbed.Captures.Reading;

namespace Testbed.Captures.Formats;

/// <summary>Samples with no header. The type comes from the user or from a name that states it, and is never guessed.</summary>
internal static class RawFile
{
    private const int CheckedBytes = 1 << 16;

    public static List<Dataset> Open(CaptureFile file, CaptureOptions options, Warnings warnings)
    {
        var name = new FileName(file.Name);
        var type = options.Type ?? name.Type ?? throw file.Error(UnknownType(file, name));
        if (!options.AsStated && FloatCheck.Judge(type, file.ReadHead(CheckedBytes)) is { IsSure: true, Type: var floats })
        {
            var source = options.Type is null ? "that its name gives" : "of --datatype";
            warnings.Add(
                file,
                $"the samples look like {floats} beyond doubt, and are read as that, not as the {type} {source}. "
                + "To insist, give --as-stated.");
            type = floats;
        }

        var channels = options.Channels ?? 1;
        var datasets = options.IsSequential == true
            ? Dataset.Sequential(file, type, channels, 0, file.Length)
            : [Dataset.Unbroken(file, type, channels, 0, file.Length)];
        return datasets.ConvertAll(dataset => dataset with
        {
            SampleRateHz = options.SampleRateHz ?? name.SampleRateHz,
            FrequencyHz = name.FrequencyHz,
            IsInterleavedByDefault = options.IsSequential is null && channels > 1,
        });
    }

    private static string UnknownType(CaptureFile file, FileName name)
    {
        if (!name.IsExtensionDisputed)
        {
            return "this raw file has an unknown sample type, since its name does not state one. Give --datatype: "
                + "cf32_le for GNU Radio, ci16_le for UHD's default, cu8 for rtl_sdr, ci8 for hackrf_transfer.";
        }

        var extension = Path.GetExtension(file.Name);
        var complex = SampleType.FromAnyName($"c{extension[1..]}")!;
        return $"programs disagree on whether {extension} holds complex or real samples. "
            + $"Give --datatype {complex} or {complex with { IsComplex = false }}.";
    }
}
