using System.Text;
using System.Text.RegularExpressions;

namespace Testbed.Captures.Formats;

/// <summary>Recognises, by their first bytes, formats that are not read, so that none is taken for raw samples.</summary>
internal static partial class ForeignFormats
{
    private const string Unpack = "Unpack it first.";
    private const string Convert = "Convert it to SigMF, WAV or raw samples.";
    private const string SaveAgain = "Save it with save -v7.";

    private static readonly (string Start, string Format, string Remedy)[] Signatures =
    [
        ("\u001F\u008B\u0008", "gzip file", Unpack),
        ("\u00FD7zXZ\0", "xz file", "Unpack it with: xz --decompress --keep"),
        ("(\u00B5/\u00FD", "Zstandard file", Unpack),
        ("\u0004\"M\u0018", "LZ4 file", Unpack),
        ("7z\u00BC\u00AF'\u001C", "7-Zip archive", Unpack),
        ("Rar!\u001A\u0007", "RAR archive", Unpack),
        ("ZIQ_", "SatDump ZIQ recording", Convert),
        ("ZIQ2", "SatDump ZIQ recording", Convert),
        ("BLUEEEEI", "Midas BLUE file", Convert),
        ("BLUEIEEE", "Midas BLUE file", Convert),
        ("{TYPE:", "Rohde & Schwarz waveform", Convert),
        ("TDSm", "LabVIEW TDMS file", Convert),
        ("fLaC", "FLAC file", Convert),
        ("OggS\0", "Ogg file", Convert),
        ("RIFX", "big-endian WAV file", Convert),
        ("RIFF", "RIFF file that is not WAV", Convert),
        ("riff.\u0091\u00CF\u0011", "Wave64 file", Convert),
        ("caff\0\u0001", "Core Audio file", Convert),
        (".snd", "Sun audio file", Convert),
        ("\u00D4\u00C3\u00B2\u00A1", "pcap packet capture", Convert),
        ("\u00A1\u00B2\u00C3\u00D4", "pcap packet capture", Convert),
        ("M<\u00B2\u00A1", "pcap packet capture", Convert),
        ("PAR1", "Parquet file", Convert),
        ("SQLite format 3", "SQLite database", Convert),
        ("CDF\u0001", "NetCDF file", Convert),
        ("CDF\u0002", "NetCDF file", Convert),
        ("\u0089PNG", "PNG picture", "Check the path."),
        ("%PDF-", "PDF document", "Check the path."),
        ("Octave-1-", "file in Octave's own format", SaveAgain),
        ("# Created by Octave", "file in Octave's own format", SaveAgain),
        ("version https://git-lfs", "Git LFS pointer", "Fetch the file itself with git lfs pull."),
    ];

    private static readonly (Regex Pattern, string Format, string Remedy)[] Patterns =
    [
        (Bzip2(), "bzip2 file", Unpack),
        (Aiff(), "AIFF file", Convert),
        (PcapNg(), "pcapng packet capture", Convert),
        (Pickle(), "Python pickle", "Save the array with numpy.save."),
        (Matlab4(), "MATLAB file of version 4", SaveAgain),
        (Text(), "text file", "Save the samples as .npy, .mat or SigMF."),
    ];

    /// <summary>The format's name and what to do about it, or null.</summary>
    public static (string Format, string Remedy)? Identify(ReadOnlySpan<byte> head)
    {
        var text = Encoding.Latin1.GetString(head);
        if (Array.Find(Signatures, signature => text.StartsWith(signature.Start, StringComparison.Ordinal)) is { Start: not null } known)
        {
            return (known.Format, known.Remedy);
        }

        return Array.Find(Patterns, entry => entry.Pattern.IsMatch(text)) is { Pattern: not null } found
            ? (found.Format, found.Remedy)
            : null;
    }

    [GeneratedRegex("^BZh[1-9]1AY&SY")]
    private static partial Regex Bzip2();

    [GeneratedRegex("^FORM.{4}AIF", RegexOptions.Singleline)]
    private static partial Regex Aiff();

    [GeneratedRegex(@"^\n\r\r\n.{4}(M<\+\x1A|\x1A\+<M)", RegexOptions.Singleline)]
    private static partial Regex PcapNg();

    [GeneratedRegex(@"^\x80([\x04\x05]\x95.{4}\0{4}|[\x02\x03].{0,40}cnumpy)", RegexOptions.Singleline)]
    private static partial Regex Pickle();

    // Five words (type, rows, columns, whether complex, the name's length), and the name.
    [GeneratedRegex(@"^[\0-\x34]\0{3}.{8}[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z][A-Za-z0-9_]*\0", RegexOptions.Singleline)]
    private static partial Regex Matlab4();

    // Quiet 8-bit samples can be printable too, but have no digits beside line ends or quotes.
    [GeneratedRegex(@"^(\xEF\xBB\xBF)?(?=.*[0-9])(?=.*\n|\{"")[\t\r\n -~]{32,}\z", RegexOptions.Singleline)]
    private static partial Regex Text();
}
