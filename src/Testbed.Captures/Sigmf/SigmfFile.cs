using System.Text.Json;
using Testbed.Captures.Reading;
using Testbed.Hashing;

namespace Testbed.Captures.Sigmf;

/// <summary>Opens a SigMF recording or collection, whichever its content says that it is.</summary>
internal static class SigmfFile
{
    public static List<Dataset> Open(CaptureFile file, CaptureOptions options, Warnings warnings) =>
        Open(file, options, warnings, mayBeCollection: true);

    public static bool LooksLikeMetadata(ReadOnlySpan<byte> head) =>
        head.TrimStart("\uFEFF \t\r\n"u8).StartsWith("{"u8) && head.IndexOf("\"core:"u8) >= 0;

    /// <summary>Whether this metadata describes the file of that name. Metadata that cannot be read describes nothing.</summary>
    public static bool NamesDataset(CaptureFile metadata, string name)
    {
        try
        {
            var (section, item) = JsonSections.Read(metadata).FirstOrDefault(entry => entry.Section == "global");
            return section is not null && new Fields(metadata, item, section).Text("core:dataset") == name;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static List<Dataset> Open(CaptureFile file, CaptureOptions options, Warnings warnings, bool mayBeCollection)
    {
        try
        {
            var (section, item) = JsonSections.Read(file)
                .FirstOrDefault(entry => entry.Section == "global" || (mayBeCollection && entry.Section == "collection"));
            return section switch
            {
                "global" => [new SigmfRecording(new(file, new(file, item, section)), options, warnings).Open()],
                "collection" => OpenCollection(file, new(file, item, section), options, warnings),
                _ => throw file.Error("it has no \"global\" object, so it is not the metadata of a SigMF recording."),
            };
        }
        catch (InvalidOperationException error)
        {
            // Only decoding a string finds an escape that stands for half a character.
            throw file.Error($"this is not valid JSON: {error.Message}", error);
        }
    }

    private static List<Dataset> OpenCollection(CaptureFile file, Fields collection, CaptureOptions options, Warnings warnings)
    {
        if (!file.HasExtension(Extension.Collection))
        {
            warnings.Add(file, $"this is a collection, so its name should end in {Extension.Collection}.");
        }

        if (collection.Find("core:streams") is not { ValueKind: JsonValueKind.Array } streams
            || streams.GetArrayLength() is 0 or > Limits.ReceiveAntennas)
        {
            throw file.Error($"a collection's core:streams must list 1 to {Limits.ReceiveAntennas} recordings.");
        }

        List<Dataset> datasets = [];
        foreach (var (name, hash) in streams.EnumerateArray().Select(stream => NameAndHash(file, stream)))
        {
            var bare = name.EndsWith(Extension.Meta, StringComparison.Ordinal) || name.EndsWith(Extension.Data, StringComparison.Ordinal)
                ? name[..^Extension.Meta.Length]
                : name;
            var member = file.Named(bare + Extension.Meta, "a name in the collection's core:streams")
                ?? throw file.Error(
                    $"its recording {Warnings.Quote(bare + Extension.Meta)} is missing. Keep a collection beside its recordings.");
            using (var bytes = member.Open())
            {
                if (hash is not null && !hash.Equals(Checksum.Sha512Of(bytes), StringComparison.OrdinalIgnoreCase))
                {
                    warnings.Add(file, $"its hash for {member.Name} is not that of the metadata file, which may have been edited since.");
                }
            }

            datasets.AddRange(Open(member, options, warnings, mayBeCollection: false));
        }

        return datasets;
    }

    private static (string Name, string? Hash) NameAndHash(CaptureFile file, JsonElement stream)
    {
        if (stream.ValueKind == JsonValueKind.Array && stream.GetArrayLength() == 2)
        {
            return (stream[0].ToString(), stream[1].ToString());
        }

        var fields = new Fields(file, stream, "core:streams");
        return (fields.Text("name") ?? throw file.Error("an entry of core:streams has no name."), fields.Text("hash"));
    }
}
