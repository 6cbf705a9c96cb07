using System.Text.Json;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Sigmf;

/// <summary>
/// A recording's metadata. Only the global object is held; segments and annotations are streamed, from the journal if
/// it is unfinished.
/// </summary>
internal sealed class SigmfMetadata
{
    private readonly CaptureFile? journal;

    public SigmfMetadata(CaptureFile file, Fields global)
    {
        File = file;
        Global = global;
        if (IsUnfinished)
        {
            var name = Path.ChangeExtension(file.Name, Extension.Journal);
            journal = file.Beside(name) ?? throw file.Error(
                $"the recording was never closed, and its journal {name} is missing, so its gaps are unknown. Restore the journal.");
        }
    }

    public CaptureFile File { get; }

    public Fields Global { get; }

    public bool IsUnfinished => Global.IsTrue(Extension.Unfinished);

    /// <summary>Each object of "captures" and "annotations", with the name of its array.</summary>
    public IEnumerable<(string Section, Fields Item)> ReadItems()
    {
        var source = journal ?? File;
        foreach (var (section, item) in JsonSections.Read(source, IsUnfinished))
        {
            if (section is "captures" or "annotations" && item.ValueKind != JsonValueKind.Null)
            {
                yield return (section, new(source, item, section));
            }
            else if (IsUnfinished && section == "journal"
                && new Fields(source, item, section).Count("version") is var version and not Extension.JournalVersion)
            {
                throw source.Error(
                    $"this journal has version {version}, and this program reads version {Extension.JournalVersion}. Use a newer testbed.");
            }
        }
    }

    public IEnumerable<Annotation> ReadAnnotations() =>
        from entry in ReadItems()
        where entry.Section == "annotations"
        let item = entry.Item
        select new Annotation(
            item.Count(Extension.GlobalIndex) ?? item.Count("core:sample_start") ?? 0,
            item.Count(Extension.GlobalCount) ?? item.Count("core:sample_count") ?? 0,
            item.Json);
}
