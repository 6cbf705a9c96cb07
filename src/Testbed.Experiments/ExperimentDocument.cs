using System.Text;
using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Experiments;

/// <summary>
/// An experiment file with its --set overrides. The loop, the emulator and calibration each read their own keys from it,
/// so the loop holds nothing of the emulator's truth.
/// </summary>
public sealed class ExperimentDocument
{
    private readonly string[] guessedValues;

    private ExperimentDocument(string path, Section root, bool isLegacyText)
    {
        guessedValues = isLegacyText ? [.. LegacyLetters.Warnings(root)] : [];
        Path = path;
        Root = root;
    }

    internal string Path { get; }

    internal Section Root { get; }

    /// <summary>What the readers so far have warned of, such as keys that have no effect.</summary>
    internal IEnumerable<string> Warnings => guessedValues.Concat(UnknownKeys.Descend(Root).SelectMany(section => section.Warnings));

    /// <summary>The files that the keys read so far name, by dotted key.</summary>
    internal IEnumerable<(string Key, string Path)> Files => UnknownKeys.Descend(Root).SelectMany(section => section.Paths);

    /// <summary>Reads a file. Each setting is KEY=VALUE, as for --set.</summary>
    public static ExperimentDocument Load(string path, params IEnumerable<string> settings) =>
        Parse(TextFile.ReadDecoded(path, Limits.ExperimentBytes), path, settings);

    /// <summary>Reads text as if it were the file at <paramref name="path"/>.</summary>
    public static ExperimentDocument Parse(string text, string path, params IEnumerable<string> settings) =>
        Parse(new DecodedText(text, IsLegacy: false), path, settings);

    internal static ExperimentDocument Parse(DecodedText text, string path, IEnumerable<string> settings)
    {
        var root = ReadToml(text, path);
        foreach (var setting in settings)
        {
            Overrides.Apply(root, setting);
        }

        return new(path, root, text.IsLegacy);
    }

    /// <summary>Runs every reader of the document, then refuses any key that none of them knew.</summary>
    internal T ReadAll<T>(Func<T> readers) => Read(readers, (_, _) => true);

    /// <summary>Runs some of the readers. Of the keys left over, only those given by --set are refused.</summary>
    internal T ReadSome<T>(Func<T> readers) => Read(readers, (section, key) => section.Given[key].IsOverride);

    /// <summary>Runs a reader ahead of others, and leaves the keys that it does not know to them.</summary>
    internal T ReadFirst<T>(Func<T> reader) => Read(reader, (_, _) => false);

    /// <summary>The loop's part, read ahead of the others.</summary>
    internal Experiment ReadExperiment() => ReadFirst(() => Experiment.Read(this));

    /// <summary>Refuses any key that no reader has asked for.</summary>
    internal void RejectUnknownKeys() => ReadAll(() => Root);

    /// <summary>The experiment as it ran: overrides applied, defaults filled in, paths made full.</summary>
    /// <param name="replaced">Values to write in place of the document's own, by dotted key.</param>
    internal string ToResolvedToml(IReadOnlyDictionary<string, string>? replaced = null) => TomlWriter.Write(Root, replaced);

    /// <summary>The same as a list of dotted keys and their values.</summary>
    internal IEnumerable<(string Key, string Value)> ToSettings() => TomlWriter.Flatten(Root);

    private static Section ReadToml(DecodedText text, string path)
    {
        try
        {
            return TomlReader.Read(text.Text, path, System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(path))!);
        }
        catch (InputException error) when (text.IsLegacy)
        {
            // In Shift JIS and GBK, the second byte of a letter can be a backslash.
            throw new InputException($"{error.Message} {LegacyLetters.Hint}", error);
        }
    }

    private T Read<T>(Func<T> readers, Func<Section, string, bool> refused)
    {
        T result;
        try
        {
            result = readers();
        }
        catch (InputException) when (UnknownKeys.Find(Root, UnknownKeys.LooksMisspelt) is { } misspelt)
        {
            // The default that stood in for a misspelt key is the likely cause of the other error.
            throw misspelt;
        }
        catch (InputException error) when (guessedValues.Length > 0 && !Ascii.IsValid(error.Message))
        {
            throw new InputException($"{error.Message} {LegacyLetters.Hint}", error);
        }

        if (UnknownKeys.Find(Root, refused) is { } unknown)
        {
            throw unknown;
        }

        return result;
    }
}
