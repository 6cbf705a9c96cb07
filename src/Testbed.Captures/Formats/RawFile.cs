using Testbed.Captures.Reading;

namespace Testbed.Captures.Formats;

/// <summary>Samples with no header. The type comes from the user or from an extension that states it, and is never guessed.</summary>
internal static class RawFile
{
    public static Dataset Open(CaptureFile file, CaptureOptions options)
    {
        var type = options.Type ?? SampleType.FromAnyName(Path.GetExtension(file.Name).TrimStart('.'))
            ?? throw file.Error("this raw file has an unknown sample type, since its name does not state one. Give --datatype: "
                + "cf32_le for GNU Radio, ci16_le for UHD's default, cu8 for rtl_sdr, ci8 for hackrf_transfer.");
        return Dataset.Unbroken(file, type, options.Channels ?? 1, 0, file.Length) with { SampleRateHz = options.SampleRateHz };
    }
}
