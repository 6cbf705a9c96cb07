using System.Formats.Tar;
using System.IO.Compression;
using Testbed.Captures.Reading;
using Testbed.Captures.Sigmf;

namespace Testbed.Captures.Formats;

/// <summary>A SigMF archive: tar, gzipped tar or zip. Members are read in place, so nothing is ever extracted.</summary>
internal sealed class Archive
{
    // Metadata may come last, and reaching it again in a gzipped tar would mean inflating all the samples.
    private const int MaxKeptBytes = 16 << 20;
    private const int TarMarkAt = 257;
    private static readonly string[] Extensions = [".sigmf", ".sigmf.gz", ".sigmf.zip", ".sigmf.xz", ".sigmf.tar", ".sigmf.tar.gz"];

    private readonly CaptureFile file;
    private readonly List<Member> members = [];
    private readonly bool isGzipped;

    private Archive(CaptureFile file)
    {
        this.file = file;
        var signature = file.ReadHead(4);
        if (signature is [0xFD, (byte)'7', (byte)'z', (byte)'X'])
        {
            throw file.Error("xz archives are not supported. Unpack it with: xz --decompress --keep");
        }

        isGzipped = signature is [0x1F, 0x8B, ..];
        Guarded(signature is [(byte)'P', (byte)'K', < 8, < 8] ? ListZip : ListTar);
    }

    public static bool IsZip(ReadOnlySpan<byte> head) => head.StartsWith("PK\x03\x04"u8);

    public static bool IsTar(ReadOnlySpan<byte> head) => head.Length > TarMarkAt && head[TarMarkAt..].StartsWith("ustar"u8);

    /// <summary>By its name, or as a tar file, or as a zip file with SigMF metadata in it.</summary>
    public static bool Matches(CaptureFile file, ReadOnlySpan<byte> head)
    {
        if (Array.Exists(Extensions, file.HasExtension) || IsTar(head))
        {
            return true;
        }

        if (IsZip(head))
        {
            return new Archive(file).members.Exists(member => member.HasExtension(Extension.Meta));
        }

        return head is [0x1F, 0x8B, 8, ..] && IsGzippedTar(file);
    }

    public static List<Dataset> Open(CaptureFile file, CaptureOptions options, Warnings warnings)
    {
        // Names that start with "._" are the resource forks that macOS adds.
        var members = new Archive(file).members.FindAll(member => !member.Name.StartsWith("._", StringComparison.Ordinal));
        var collections = members.FindAll(member => member.HasExtension(Extension.Collection));
        var recordings = members.FindAll(member => member.HasExtension(Extension.Meta));
        if (collections.Count > 1 || recordings.Count is 0 or > Limits.ReceiveAntennas)
        {
            throw file.Error($"the archive holds {recordings.Count} {Extension.Meta} files and {collections.Count} collections, "
                + $"but must have 1 to {Limits.ReceiveAntennas} and at most one. It may be truncated.");
        }

        if (collections.Count == 0 && recordings.Count > 1)
        {
            warnings.Add(file, $"its {recordings.Count} recordings have no collection, and are read as channels in order of name.");
        }

        var roots = (collections.Count == 1 ? collections : recordings).OrderBy(member => member.Path, StringComparer.Ordinal);
        List<Dataset> datasets = [.. roots.SelectMany(member => SigmfFile.Open(member, options, warnings))];
        var unread = members.FindAll(
            member => member.HasExtension(Extension.Data) && !datasets.Exists(dataset => dataset.File.Path == member.Path));
        if (unread.Count > 0)
        {
            warnings.Add(
                file,
                $"{unread.Count} of its data files are not read, the first being {Warnings.Quote(unread[0].Name)}: "
                + "no metadata or collection names them.");
        }

        return datasets;
    }

    private static bool IsGzippedTar(CaptureFile file)
    {
        try
        {
            using var inflater = new GZipStream(file.Open(), CompressionMode.Decompress);
            var head = new byte[2 * TarMarkAt];
            inflater.ReadAtLeast(head, head.Length, throwOnEndOfStream: false);
            return IsTar(head);
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    private void ListZip()
    {
        using var zip = new ZipArchive(file.Open());
        foreach (var (index, entry) in zip.Entries.Index())
        {
            Add(entry.FullName, entry.Length, () => Guarded(file.Open(), stream => new ZipArchive(stream).Entries[index].Open()));
        }
    }

    private void ListTar()
    {
        using var tar = new TarReader(OpenTar());
        var room = MaxKeptBytes;
        for (var count = 0; tar.GetNextEntry() is { } entry; count++)
        {
            var index = count;
            var isFile = entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile or TarEntryType.ContiguousFile;
            if (isFile && entry.Length <= room && !entry.Name.EndsWith(Extension.Data, StringComparison.OrdinalIgnoreCase))
            {
                var kept = new byte[entry.Length];
                entry.DataStream?.ReadExactly(kept);
                room -= kept.Length;
                Add(entry.Name, kept.Length, () => new MemoryStream(kept));
            }
            else
            {
                Add(entry.Name, entry.Length, isFile ? () => Guarded(OpenTar(), stream => Seek(new(stream), index)) : null);
            }
        }

        static Stream Seek(TarReader tar, int index)
        {
            for (var i = 0; i < index; i++)
            {
                tar.GetNextEntry();
            }

            return tar.GetNextEntry()?.DataStream ?? Stream.Null;
        }
    }

    private Stream OpenTar() => isGzipped ? new GZipStream(file.Open(), CompressionMode.Decompress) : file.Open();

    /// <summary>Links and folders have no <paramref name="open"/>: they are checked and counted, and never followed.</summary>
    private void Add(string name, long length, Func<Stream>? open)
    {
        var parts = name.Split('/', '\\');
        if (parts.Contains("..") || name is ['/' or '\\', ..] or [_, ':', ..] || name.Any(char.IsControl))
        {
            throw file.Error(
                $"the member {Warnings.Quote(name)} is not a plain relative name, and could reach outside the archive's folder.");
        }

        if (members.Count == Limits.ArchiveMembers || length < 0)
        {
            throw file.Error(length < 0
                ? "the archive is damaged: a member has no valid size."
                : $"the archive has more than the limit of {Limits.ArchiveMembers} members.");
        }

        members.Add(new($"{file.Path}/{string.Join('/', parts.Where(part => part != "."))}", length, open, members));
    }

    private MemberStream Guarded(Stream outer, Func<Stream, Stream> find)
    {
        Stream? inner = null;
        try
        {
            Guarded(() => inner = find(outer));
            return new(inner!, outer);
        }
        catch (InputException)
        {
            outer.Dispose();
            throw;
        }
    }

    // The tar and zip readers answer damaged headers with all of these.
    private void Guarded(Action read)
    {
        try
        {
            read();
        }
        catch (Exception error) when (error is InvalidDataException or IOException or FormatException or OverflowException
            or ArgumentException or NotSupportedException or InvalidOperationException)
        {
            throw file.Error($"the archive is truncated or damaged, or is not a tar or zip file: {error.Message}", error);
        }
    }

    private sealed record Member(string Path, long Length, Func<Stream>? Opener, List<Member> All) : CaptureFile(Path, Length)
    {
        private Func<Stream> PlainOpener =>
            Opener ?? throw Error("this member is a link, which could reach outside the archive, or is not a plain file.");

        public override Stream Open() => PlainOpener();

        // A collection lies at the root, and its recordings in any folder.
        public override CaptureFile? Beside(string name)
        {
            var found = All.FindLast(member => member.Path.Equals(Path[..^Name.Length] + name, StringComparison.OrdinalIgnoreCase))
                ?? (HasExtension(Extension.Collection) ? All.FindLast(member => member.Name == name) : null);
            return found?.PlainOpener is null ? null : found;
        }
    }
}
