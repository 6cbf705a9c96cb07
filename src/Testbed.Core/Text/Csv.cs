using System.Globalization;

namespace Testbed.Text;

/// <summary>CSV cells that mean the same in every locale and stay text in a spreadsheet.</summary>
internal static class Csv
{
    /// <summary>Quotes where needed, and puts an apostrophe before what a spreadsheet would run as a formula.</summary>
    public static string Text(string text)
    {
        if (text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r', ..])
        {
            text = "'" + text;
        }

        return text.AsSpan().IndexOfAny(",;\"\r\n") < 0 ? text : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }

    /// <summary>The shortest form that reads back exactly; empty for a missing value.</summary>
    public static string Number(double? value) =>
        value is { } number && double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : "";
}
