using System.Text.Json;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Sigmf;

/// <summary>Warns of a key that one object gives twice, and once of each namespace that is not among the declared ones.</summary>
internal sealed class KeyCheck(CaptureFile file, HashSet<string> namespaces, Warnings warnings)
{
    private const int MaxNamespaces = 1000;

    private readonly Dictionary<string, JsonElement> keysSeen = [];

    public void Check(Fields item)
    {
        keysSeen.Clear();
        foreach (var member in item.Json.EnumerateObject())
        {
            if (!keysSeen.TryAdd(member.Name, member.Value) && !JsonElement.DeepEquals(member.Value, keysSeen[member.Name]))
            {
                warnings.Add(file, $"the key {Warnings.Quote(member.Name)} is given twice with different values. The last is taken.");
            }

            if (namespaces.Count < MaxNamespaces && member.Name.Split(':')[0] is var name && namespaces.Add(name))
            {
                warnings.Add(
                    file,
                    $"the key {Warnings.Quote(member.Name)} is of an undeclared extension, which core:extensions should list.");
            }
        }
    }
}
