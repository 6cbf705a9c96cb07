using System.Text.Json.Nodes;
using Testbed.Captures.Reading;
using Testbed.Captures.Sigmf;
using Testbed.Hashing;

namespace Testbed.Captures.Recording;

/// <summary>Finishes a recording whose process died, so that programs that know nothing of our journal see its gaps too.</summary>
internal static class UnfinishedRecording
{
    /// <summary>Returns its samples per channel and its gaps. A recording that is finished already is only counted.</summary>
    public static (long Samples, int Gaps) Finish(string metadataPath)
    {
        var basePath = Path.ChangeExtension(metadataPath, null);
        var metadata = JsonNode.Parse(File.ReadAllText(metadataPath))!;
        var global = metadata["global"]!.AsObject();
        if (!global.ContainsKey(Extension.Unfinished))
        {
            return ((long)global[Extension.Samples]!, Math.Max(0, metadata["captures"]!.AsArray().Count - 1));
        }

        var instantBytes = SampleType.FromSigmf((string)global["core:datatype"]!)!.Bytes * (int)global["core:num_channels"]!;
        using var data = new FileStream(basePath + Extension.Data, FileMode.Open);
        var samples = data.Length / instantBytes;
        data.SetLength(samples * instantBytes);

        var writer = new MetadataWriter(basePath, global);
        var segments = writer.JournalledSegments().FindAll(segment => segment.SampleStart < samples);
        writer.Fold(segments, samples, Checksum.Sha512Of(data), []);
        return (samples, Math.Max(0, segments.Count - 1));
    }
}
