namespace SoapySDRSharp;

/// <summary>SoapySDR's argument strings, such as "driver=uhd, serial=31C9". They have no escaping.</summary>
public static class Kwargs
{
    /// <summary>Splits on commas and each part's first equals sign, trimming blanks. The last of two equal keys wins.</summary>
    public static Dictionary<string, string> Parse(string text)
    {
        Dictionary<string, string> args = [];
        foreach (var part in text.Split(','))
        {
            var pair = part.Split('=', 2, StringSplitOptions.TrimEntries);
            if (pair[0].Length > 0)
            {
                args[pair[0]] = pair.Length > 1 ? pair[1] : "";
            }
        }

        return args;
    }

    /// <summary>Writes the pairs as one device string.</summary>
    public static string Format(IEnumerable<KeyValuePair<string, string>> args) =>
        string.Join(',', args.Select(pair => $"{pair.Key}={pair.Value}"));
}
