namespace Testbed.Text;

/// <summary>Keeps text from files and drivers from steering a terminal or forging a line of a log.</summary>
internal static class Printable
{
    public static string Line(string text) =>
        text.Any(char.IsControl)
            ? string.Concat(text.TrimEnd().Select(letter => char.IsControl(letter) ? $"\\x{(int)letter:x2}" : letter.ToString()))
            : text;
}
