using System.Text.RegularExpressions;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Testbed.Experiments.Toml;

/// <summary>Turns TOML text into sections whose values remember their lines.</summary>
internal static partial class TomlReader
{
    public static Section Read(string text, string name, string folder)
    {
        text = WindowsPath().Replace(text.ReplaceLineEndings("\n"), "${key}'${path}'");
        var document = Parse(text, name);
        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error)
        {
            var line = text.Split('\n').ElementAtOrDefault(error.Span.Start.Line) ?? "";
            var hint = DecimalComma().IsMatch(line)
                ? "Write numbers with a decimal point."
                : "Text, and numbers with units, go in straight quotes.";
            throw new InputException(
                $"{name}:{error.Span.Start.Line + 1}: "
                + $"this is not valid TOML ({error.Message.ReplaceLineEndings(" ").TrimEnd('.')}). {hint}");
        }

        string At(SyntaxNode node) => $"{name}:{node.Span.Start.Line + 1}";
        var root = new Section("", name, folder);
        Fill(root, document.KeyValues, At);
        foreach (var table in document.Tables)
        {
            var keys = Keys(table.Name!);
            var parent = keys[..^1].Aggregate(root, (section, key) => Child(section, key, At(table)));
            Fill(table is TableArraySyntax ? Append(parent, keys[^1], At(table)) : Child(parent, keys[^1], At(table)), table.Items, At);
        }

        return root;
    }

    /// <summary>Reads the right-hand side of a --set: a TOML value, or else bare text.</summary>
    public static object ReadValue(string text, Section parent, string key, string origin)
    {
        var document = Parse($"v = {text}\n", origin);
        var isOneValue = document is { HasErrors: false, KeyValues.ChildrenCount: 1, Tables.ChildrenCount: 0 };
        if (isOneValue && !text.Contains('#', StringComparison.Ordinal))
        {
            return Value(document.KeyValues.First().Value!, parent, key, _ => origin);
        }

        return text.Trim() is ['"', .. var quoted, '"'] ? quoted : text.Trim();
    }

    /// <summary>The table under a key, made if absent; of several, the last.</summary>
    public static Section Child(Section parent, string key, string origin)
    {
        parent.Given.TryAdd(key, new(parent.NewChild(key, origin), origin));
        return parent.Given[key].Value switch
        {
            Section section => section,
            List<object> and [.., Section last] => last,
            _ => throw new InputException($"{origin}: {parent.Name(key)} is a value and cannot hold keys. Check the name."),
        };
    }

    private static DocumentSyntax Parse(string text, string name)
    {
        try
        {
            return SyntaxParser.Parse(text, name, validate: true);
        }
        catch (TomlException error)
        {
            throw new InputException($"{name}: this is not valid TOML ({error.Message}).", error);
        }
    }

    private static Section Append(Section parent, string key, string origin)
    {
        parent.Given.TryAdd(key, new(new List<object>(), origin));
        var tables = parent.Given[key].Value as List<object> ?? throw GivenTwice(parent, key, origin);
        var section = parent.NewChild($"{key}.{tables.Count}", origin);
        tables.Add(section);
        return section;
    }

    private static Section Fill(Section section, IEnumerable<KeyValueSyntax> pairs, Func<SyntaxNode, string> at)
    {
        foreach (var pair in pairs)
        {
            var keys = Keys(pair.Key!);
            var parent = keys[..^1].Aggregate(section, (outer, key) => Child(outer, key, at(pair)));
            if (!parent.Given.TryAdd(keys[^1], new(Value(pair.Value!, parent, keys[^1], at), at(pair))))
            {
                throw GivenTwice(parent, keys[^1], at(pair));
            }
        }

        return section;
    }

    private static object Value(ValueSyntax value, Section parent, string key, Func<SyntaxNode, string> at) => value switch
    {
        StringValueSyntax text => text.Value ?? "",
        IntegerValueSyntax whole => whole.Value,
        FloatValueSyntax real => real.Value,
        BooleanValueSyntax flag => flag.Value,
        ArraySyntax array => array.Items.Select((item, index) => Value(item.Value!, parent, $"{key}.{index}", at)).ToList(),
        InlineTableSyntax table => Fill(parent.NewChild(key, at(table)), table.Items.Select(item => item.KeyValue!), at),
        _ => value.ToString().Trim(),
    };

    private static string[] Keys(KeySyntax key) =>
        [.. key.DotKeys.Select(item => item.Key)
            .Prepend(key.Key)
            .Select(part => ((part as StringValueSyntax)?.Value ?? (part as BareKeySyntax)?.Key?.Text ?? "").ToLowerInvariant())];

    private static InputException GivenTwice(Section parent, string key, string origin) =>
        new($"{origin}: {parent.Name(key)} is already given at {parent.Given[key].Origin}. Remove one of them.");

    // A lone backslash in a quoted path is a Windows separator, never an escape.
    [GeneratedRegex(
        """^(?<key>[ \t]*[\w.]*(file|folder|profiles?)[ \t]*=[ \t]*)"(?<path>(?=[^"\n]*(?<!\\)\\(?![\\"]))[^"'\n]*)["]""",
        RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex WindowsPath();

    [GeneratedRegex(@"=\s*-?\d+,\d")]
    private static partial Regex DecimalComma();
}
