using System.Globalization;
using Testbed.Text;

namespace Testbed.Experiments.Toml;

/// <summary>
/// A TOML table with typed getters. Each getter declares its key and notes the value it settled on, which gives
/// the unknown-key check and the resolved experiment. Keys and choices ignore letter case.
/// </summary>
internal sealed class Section(string path, string origin, string folder)
{
    private readonly HashSet<string> keysAtDefault = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> pathKeys = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> warnings = [];

    /// <summary>Dotted, such as "user.0"; empty at the top.</summary>
    public string Path => path;

    public string Origin => origin;

    public OrderedDictionary<string, Entry> Given { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Every key asked for, with its value or default; null where it has neither.</summary>
    public OrderedDictionary<string, object?> Resolved { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>What the readers had to say about this table's keys.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>The full paths that the readers settled on, by dotted key.</summary>
    public IEnumerable<(string Key, string Path)> Paths =>
        Resolved.Where(pair => pathKeys.Contains(pair.Key) && pair.Value is string).Select(pair => (Name(pair.Key), (string)pair.Value!));

    public string Name(string key) => path.Length == 0 ? key : $"{path}.{key}";

    public Section NewChild(string key, string childOrigin) => new(Name(key), childOrigin, folder);

    /// <summary>"file:line: dotted.key", to open a message.</summary>
    public string Where(string key) => $"{(Given.TryGetValue(key, out var entry) ? entry.Origin : origin)}: {Name(key)}";

    /// <summary>An error that reads "file:line: dotted.key <paramref name="problem"/>".</summary>
    public InputException Error(string key, string problem) => new($"{Where(key)} {problem}");

    /// <summary>Notes a warning that reads as an <see cref="Error"/> does. A reader that runs twice warns once.</summary>
    public void Warn(string key, string problem)
    {
        var warning = $"{Where(key)} {problem}";
        if (!warnings.Contains(warning))
        {
            warnings.Add(warning);
        }
    }

    /// <summary>Whether a key was given, and not as its default, which stored experiments spell out. Read the key first.</summary>
    public bool IsChosen(string key) => Given.ContainsKey(key) && !keysAtDefault.Contains(key);

    public double Number(string key, double fallback, double min, double max, Unit unit = Unit.None) =>
        Settle(key, OptionalNumber(key, min, max, unit) ?? fallback, fallback);

    public double? OptionalNumber(string key, double min, double max, Unit unit = Unit.None) =>
        Find(key) is { } value ? Settle(key, ToNumber(key, value, min, max, unit)) : null;

    public int Integer(string key, int fallback, int min, int max) => Settle(key, OptionalInteger(key, min, max) ?? fallback, fallback);

    public int? OptionalInteger(string key, int min, int max) =>
        Find(key) is { } value ? Settle(key, ToInteger(key, value, min, max)) : null;

    public long Seed(string key, long fallback) =>
        Settle(
            key,
            Find(key) switch { null => fallback, long seed => seed, var other => ToInteger(key, other, int.MinValue, int.MaxValue) });

    public bool Flag(string key, bool fallback) => Settle(key, Find(key) switch
    {
        null => fallback,
        bool flag => flag,
        string text when bool.TryParse(text, out var flag) => flag,
        _ => throw Error(key, "must be true or false."),
    }, fallback);

    public string Text(string key, string fallback) => Settle(key, OptionalText(key) ?? fallback, fallback);

    public string? OptionalText(string key) => Find(key) is { } value ? Settle(key, ToText(key, value)) : null;

    public string Choice(string key, string fallback, params IReadOnlyList<string> choices) =>
        Settle(key, OptionalChoice(key, choices) ?? fallback, fallback);

    public string? OptionalChoice(string key, params IReadOnlyList<string> choices)
    {
        if (OptionalText(key)?.Trim() is not { } text)
        {
            return null;
        }

        var chosen = choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Error(key, $"cannot be \"{text}\". Choose from: {string.Join(", ", choices)}.");
        return Settle(key, chosen);
    }

    /// <summary>
    /// A full path. A relative one starts at the experiment's folder or, if only that finds it and --set gave it, at
    /// the current one.
    /// </summary>
    public string? OptionalPath(string key)
    {
        if (OptionalText(key)?.Trim().Replace('\\', '/') is not { } text)
        {
            return null;
        }

        if (text.Length == 0 || text.Any(char.IsControl))
        {
            throw Error(key, "is not a path. Write it with / between folders.");
        }

        pathKeys.Add(key);
        var full = System.IO.Path.GetFullPath(text, folder);
        var fromHere = Given[key].IsOverride && !System.IO.Path.Exists(full) && System.IO.Path.Exists(text);
        return Settle(key, fromHere ? System.IO.Path.GetFullPath(text) : full);
    }

    public int[]? OptionalIntegers(string key, int min, int max) => Items(key, item => ToInteger(key, item, min, max));

    public double[]? OptionalNumbers(string key, double min, double max, Unit unit = Unit.None) =>
        Items(key, item => ToNumber(key, item, min, max, unit));

    public string[]? OptionalTexts(string key) => Items(key, item => ToText(key, item));

    /// <summary>The table [key], empty if it was not given.</summary>
    public Section Table(string key) => Resolved.GetValueOrDefault(key) as Section ?? Settle(key, Find(key) switch
    {
        null => NewChild(key, origin),
        Section section => section,
        _ => throw Error(key, $"must be one table. Write [{Name(key)}] above its keys."),
    });

    /// <summary>The tables [[key]]; a single [key] counts as one.</summary>
    public IReadOnlyList<Section> Tables(string key) =>
        Items(key, item => item as Section ?? throw Error(key, $"must be tables. Write [[{Name(key)}]] above each one's keys.")) ?? [];

    private object? Find(string key)
    {
        Resolved.TryAdd(key, null);
        return Given.GetValueOrDefault(key)?.Value;
    }

    private T Settle<T>(string key, T value)
    {
        Resolved[key] = value;
        return value;
    }

    private T Settle<T>(string key, T value, T fallback)
    {
        if (EqualityComparer<T>.Default.Equals(value, fallback))
        {
            keysAtDefault.Add(key);
        }

        return Settle(key, value);
    }

    private T[]? Items<T>(string key, Func<object, T> convert) =>
        Find(key) is { } value ? Settle(key, (value as List<object> ?? [value]).Select(convert).ToArray()) : null;

    private string ToText(string key, object value) => value switch
    {
        string text => text,
        long or double => Convert.ToString(value, CultureInfo.InvariantCulture)!,
        _ => throw Error(key, "must be text in quotes."),
    };

    private double ToNumber(string key, object value, double min, double max, Unit unit)
    {
        var number = value switch
        {
            long whole => whole,
            double real when double.IsFinite(real) => real,
            double => throw Error(key, "is NaN or infinite. Give a finite number."),
            string text => Quantity.Parse(text, unit, Where(key)),
            _ => throw Error(key, "must be a number."),
        };
        var suffix = unit switch
        {
            Unit.Hertz => " Hz",
            Unit.SamplesPerSecond => " S/s",
            Unit.Seconds => " s",
            Unit.Decibels => " dB",
            _ => "",
        };
        if (number >= min && number <= max)
        {
            return number;
        }

        throw Error(key, FormattableString.Invariant($"is {number}{suffix}, and must be from {min} to {max}{suffix}."));
    }

    private int ToInteger(string key, object value, int min, int max)
    {
        if (ToNumber(key, value, min, max, Unit.None) is var number && double.IsInteger(number))
        {
            return (int)number;
        }

        throw Error(key, "must be a whole number.");
    }
}
