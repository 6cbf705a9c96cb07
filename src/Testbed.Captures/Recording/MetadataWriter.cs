using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Testbed.Captures.Reading;
using Testbed.Captures.Sigmf;

namespace Testbed.Captures.Recording;

/// <summary>Writes a recording's .sigmf-meta: a valid one at the start, and at the end one with the journal folded in.</summary>
internal sealed class MetadataWriter
{
    private const string SigmfVersion = "1.2.6";
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    private readonly string basePath;
    private readonly Func<string, Stream> createFile;
    private readonly JsonObject global;

    public MetadataWriter(string basePath, RecordingOptions options)
    {
        this.basePath = basePath;
        createFile = options.CreateFile;
        KeyValuePair<string, JsonNode?>[] fields =
        [
            new("core:datatype", RecordingFiles.TypeOf(options).ToString()),
            new("core:version", SigmfVersion),
            new("core:num_channels", options.Channels),
            new("core:sample_rate", options.SampleRateHz),
            new("core:hw", options.Hardware),
            new("core:description", options.Description),
            new("core:recorder", $"testbed {typeof(MetadataWriter).Assembly.GetName().Version!.ToString(3)}"),
            new(
                "core:extensions",
                new JsonArray(new JsonObject { ["name"] = Extension.Namespace, ["version"] = Extension.Version, ["optional"] = true })),
            .. (options.Fields ?? []).Select(field => KeyValuePair.Create(Extension.Key(field.Key), field.Value?.DeepClone())),
        ];
        global = new(fields.Where(field => field.Value is not null));
    }

    /// <summary>For a recording that another process began.</summary>
    public MetadataWriter(string basePath, JsonObject global)
    {
        this.basePath = basePath;
        this.global = global;
        createFile = File.Create;
    }

    private CaptureFile Journal =>
        DiskFile.Find(basePath + Extension.Journal) ?? throw new FileNotFoundException("the journal was removed");

    public List<Segment> JournalledSegments() => [.. Items(Journal, "captures")
        .Select(item => new Segment(item.GetProperty("core:sample_start").GetInt64(), item.GetProperty("core:global_index").GetInt64()))];

    public void WriteUnfinished(double frequencyHz)
    {
        global[Extension.Unfinished] = true;
        var segment = new JsonObject { ["core:sample_start"] = 0, ["core:frequency"] = frequencyHz };
        Replace([segment.ToJsonString()], []);
    }

    /// <summary>The journal goes only once the finished metadata has taken its place.</summary>
    public void Fold(List<Segment> written, long samples, string sha512, JsonObject totals)
    {
        global.Remove(Extension.Unfinished);
        global["core:sha512"] = sha512;
        global[Extension.Samples] = samples;
        foreach (var (key, value) in totals)
        {
            global[Extension.Key(key)] = value?.DeepClone();
        }

        // A failed write can leave a last segment without samples.
        var segments = written.FindAll(segment => segment.SampleStart < samples);
        var journal = Journal;
        var captures = Items(journal, "captures").Take(segments.Count).Select(item => item.GetRawText());
        Replace(captures, Placed(Items(journal, "annotations"), segments, samples));
        File.Delete(journal.Path);
    }

    private static IEnumerable<JsonElement> Items(CaptureFile journal, string section) =>
        JsonSections.Read(journal, isJournal: true).Where(entry => entry.Section == section).Select(entry => entry.Item);

    /// <summary>Gives each annotation the part of its stretch of the stream that is in the file.</summary>
    private static IEnumerable<string> Placed(IEnumerable<JsonElement> annotations, List<Segment> segments, long samples)
    {
        var current = 0;
        var start = 0L;
        foreach (var annotation in annotations)
        {
            var index = annotation.GetProperty(Extension.GlobalIndex).GetInt64();
            start = Math.Max(start, Position(index, ref current));
            var last = current;
            var count = Math.Max(0, Position(index + annotation.GetProperty(Extension.GlobalCount).GetInt64(), ref last) - start);
            var afterBrace = Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8Value(annotation)[1..]);
            yield return $"{{\"core:sample_start\":{start},\"core:sample_count\":{count},{afterBrace}";
        }

        long Position(long globalIndex, ref int at)
        {
            while (at + 1 < segments.Count && segments[at + 1].GlobalIndex <= globalIndex)
            {
                at++;
            }

            var segment = segments.ElementAtOrDefault(at);
            var end = at + 1 < segments.Count ? segments[at + 1].SampleStart : samples;
            return Math.Clamp(segment.SampleStart + (globalIndex - segment.GlobalIndex), segment.SampleStart, end);
        }
    }

    private static void WriteArray(StreamWriter text, string name, IEnumerable<string> items)
    {
        text.Write($",\n  \"{name}\": [");
        var separator = "\n    ";
        foreach (var item in items)
        {
            text.Write(separator);
            text.Write(item);
            separator = ",\n    ";
        }

        text.Write("\n  ]");
    }

    private void Replace(IEnumerable<string> segments, IEnumerable<string> annotations)
    {
        var draft = $"{basePath}{Extension.Meta}.part";
        try
        {
            using (var file = createFile(draft))
            using (var text = new StreamWriter(file, bufferSize: 1 << 16))
            {
                text.Write($"{{\n  \"global\": {global.ToJsonString(Indented).Replace("\n", "\n  ", StringComparison.Ordinal)}");
                WriteArray(text, "captures", segments);
                WriteArray(text, "annotations", annotations);
                text.Write("\n}\n");
                text.Flush();
                (file as FileStream)?.Flush(flushToDisk: true);
            }

            File.Move(draft, basePath + Extension.Meta, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
