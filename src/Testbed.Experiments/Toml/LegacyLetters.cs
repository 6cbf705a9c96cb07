using System.Text;

namespace Testbed.Experiments.Toml;

/// <summary>No file says which legacy code page it is in, so its letters beyond ASCII are a guess.</summary>
internal static class LegacyLetters
{
    /// <summary>For the end of an error that a wrong guess may have caused.</summary>
    public const string Hint = "The file is not UTF-8, which may be the cause: save it as UTF-8.";

    /// <summary>A warning for each value from the file that has such letters. Those in comments do no harm.</summary>
    public static IEnumerable<string> Warnings(Section section) => section.Given
        .Where(given => !given.Value.IsOverride)
        .SelectMany(given => Warnings(section, given.Key, given.Value.Value));

    private static IEnumerable<string> Warnings(Section section, string key, object value) => value switch
    {
        Section table => Warnings(table),
        List<object> items => items.SelectMany(item => Warnings(section, key, item)),
        string text when !Ascii.IsValid(text) =>
            [$"{section.Where(key)} is read as \"{text}\", in Windows-1252, since the file is not UTF-8. Save it as UTF-8."],
        _ => [],
    };
}
