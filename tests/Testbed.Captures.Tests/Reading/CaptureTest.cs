using System.Formats.Tar;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Testbed.Captures.Inspection;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Tests.Reading;

/// <summary>Writes small captures by hand into a folder of the test's own, and reads them back.</summary>
public abstract class CaptureTest : IDisposable
{
    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static byte[] Bytes<T>(params T[] values)
        where T : struct => MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    private protected static string Metadata(string datatype, string global = "", string captures = """{"core:sample_start":0}""", string annotations = "") =>
        $$"""{"global":{"core:datatype":"{{datatype}}","core:version":"1.2.6","core:sample_rate":1e6{{global}}},"captures":[{{captures}}],"annotations":[{{annotations}}]}""";

    /// <summary>Each channel's samples.</summary>
    private protected static Iq[][] Samples(Capture capture)
    {
        using var reader = new CaptureReader(capture, verifiesChecksums: true);
        var buffer = new IqBuffer(capture.Channels, (int)capture.Samples);
        reader.Read(buffer);
        reader.Finish(default);
        return [.. Enumerable.Range(0, capture.Channels).Select(channel => buffer[channel].ToArray())];
    }

    /// <summary>The real parts of an 8-bit capture as whole codes, one channel after another.</summary>
    private protected static int[] Codes(Capture capture) => [.. Samples(capture).SelectMany(channel => channel).Select(sample => (int)(sample.I * 128))];

    private protected static string Refusal(string path, CaptureOptions? options = null) =>
        Assert.Throws<InputException>(() => Inspector.Inspect(Capture.Open([path], options ?? new()))).Message;

    private protected static void AssertWarns(Capture capture, string text) => Assert.Contains(text, string.Join('\n', capture.Warnings.Messages));

    private protected static byte[] Chunk(string id, byte[] body, uint? size = null) => [.. Encoding.ASCII.GetBytes(id), .. Bytes(size ?? (uint)body.Length), .. body, .. new byte[body.Length % 2]];

    private protected static byte[] Format(int tag, int tracks, int bits, params byte[] more) =>
        Chunk("fmt ", [.. Bytes((ushort)tag, (ushort)tracks), .. Bytes(48_000, 6000 * tracks * bits), .. Bytes((short)(tracks * bits / 8), (short)bits), .. more]);

    private protected static byte[] Wav(string signature, params byte[][] chunks) => Chunk(signature, [.. "WAVE"u8, .. chunks.SelectMany(chunk => chunk)]);

    /// <summary>An archive of the kind that the name's extension says.</summary>
    private protected static byte[] Pack(string name, params (string Name, byte[] Bytes)[] members)
    {
        using var packed = new MemoryStream();
        if (name.EndsWith(".zip", StringComparison.Ordinal))
        {
            using var zip = new ZipArchive(packed, ZipArchiveMode.Create);
            foreach (var member in members)
            {
                var entry = zip.CreateEntry(member.Name);
                entry.LastWriteTime = DateTimeOffset.UnixEpoch.AddYears(50);
                using var stream = entry.Open();
                stream.Write(member.Bytes);
            }
        }
        else
        {
            using var tar = new TarWriter(name.EndsWith(".gz", StringComparison.Ordinal) ? new GZipStream(packed, CompressionLevel.Fastest) : packed);
            foreach (var member in members)
            {
                tar.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile, member.Name) { DataStream = new MemoryStream(member.Bytes), ModificationTime = DateTimeOffset.UnixEpoch });
            }
        }

        return packed.ToArray();
    }

    private protected string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name])!);
        File.WriteAllBytes(Folder[name], bytes);
        return Folder[name];
    }

    private protected string Sigmf(byte[] data, string metadata, string name = "a")
    {
        Write($"{name}.sigmf-data", data);
        return Folder.Write($"{name}.sigmf-meta", metadata);
    }

    /// <summary>Lengthens a file with zeros that take no room on disk.</summary>
    private protected static string Extend(string path, long length)
    {
        using var file = File.OpenWrite(path);
        file.SetLength(length);
        return path;
    }
}
