using System.Collections;
using System.Globalization;
using System.Text;

namespace Testbed.Experiments.Toml;

/// <summary>Writes a section back as TOML, with every default that its readers settled on.</summary>
internal static class TomlWriter
{
    public static string Write(Section root, IReadOnlyDictionary<string, string>? replaced)
    {
        var text = new StringBuilder();
        Write(root, "", replaced, text);
        return text.ToString();
    }

    /// <summary>Every value under its dotted key, as --set takes it. Text has no quotes.</summary>
    public static IEnumerable<(string Key, string Value)> Flatten(Section section) => Pairs(section).SelectMany(pair =>
        Tables(pair.Value) is { Length: > 0 } tables
            ? tables.SelectMany(Flatten)
            : [(section.Name(pair.Key), pair.Value as string ?? Format(pair.Value))]);

    private static List<(string Key, object Value)> Pairs(Section section) =>
    [
        .. section.Resolved.Where(pair => pair.Value is not null).Select(pair => (pair.Key, pair.Value!)),
        .. section.Given.Where(pair => !section.Resolved.ContainsKey(pair.Key)).Select(pair => (pair.Key, pair.Value.Value)),
    ];

    private static void Write(Section section, string prefix, IReadOnlyDictionary<string, string>? replaced, StringBuilder text)
    {
        var pairs = Pairs(section);
        foreach (var (key, value) in pairs.Where(pair => Tables(pair.Value).Length == 0))
        {
            var written = replaced?.GetValueOrDefault(section.Name(key)) ?? value;
            text.Append(key).Append(" = ").Append(Format(written)).Append('\n');
        }

        foreach (var (key, value) in pairs)
        {
            foreach (var table in Tables(value))
            {
                text.Append(value is Section ? $"\n[{prefix}{key}]\n" : $"\n[[{prefix}{key}]]\n");
                Write(table, $"{prefix}{key}.", replaced, text);
            }
        }
    }

    private static Section[] Tables(object value) =>
        value switch { Section one => [one], IEnumerable<object> many => [.. many.OfType<Section>()], _ => [] };

    private static string Format(object value) => value switch
    {
        bool flag => flag ? "true" : "false",
        string text => $"\"{string.Concat(text.Select(Escape))}\"",
        IEnumerable items => $"[{string.Join(", ", items.Cast<object>().Select(Format))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static string Escape(char letter) => letter switch
    {
        '"' or '\\' => $"\\{letter}",
        _ when char.IsControl(letter) || letter is '\u2028' or '\u2029' => $"\\u{(int)letter:X4}",
        _ => letter.ToString(),
    };
}
