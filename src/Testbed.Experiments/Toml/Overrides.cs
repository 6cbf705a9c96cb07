using System.Globalization;

namespace Testbed.Experiments.Toml;

/// <summary>Applies KEY=VALUE settings. A number picks one of several tables; "*" or no number picks them all.</summary>
internal static class Overrides
{
    public static void Apply(Section root, string setting)
    {
        var origin = $"--set {setting}";
        var parts = setting.Split('=', 2);
        var keys = parts[0].ToLowerInvariant().Split('.', StringSplitOptions.TrimEntries);
        if (parts.Length < 2 || keys.Contains(""))
        {
            throw new InputException($"{origin}: write KEY=VALUE, such as learner.algorithm=iwf or user.0.snr_db=5.");
        }

        Apply(root, keys, parts[1], origin);
    }

    private static void Apply(Section section, string[] keys, string value, string origin)
    {
        if (keys is [var last])
        {
            section.Given[last] = new(TomlReader.ReadValue(value, section, last, origin), origin);
            return;
        }

        var tables = (section.Given.GetValueOrDefault(keys[0])?.Value as List<object>)?.OfType<Section>().ToArray()
            ?? [TomlReader.Child(section, keys[0], origin)];
        var rest = keys[1..];
        if (rest is ["*", _, ..])
        {
            rest = rest[1..];
        }
        else if (int.TryParse(rest[0], NumberStyles.None, CultureInfo.InvariantCulture, out var index) && rest.Length > 1)
        {
            if (index >= tables.Length)
            {
                throw new InputException(
                    $"{origin}: there are {tables.Length} [[{keys[0]}]] tables, numbered from 0. A table with a count is still one table.");
            }

            tables = [tables[index]];
            rest = rest[1..];
        }

        Array.ForEach(tables, table => Apply(table, rest, value, origin));
    }
}
