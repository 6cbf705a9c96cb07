using Testbed.Captures.Arrays;

namespace Testbed.Results.Export;

/// <summary>Makes names that MATLAB takes.</summary>
internal static class VariableNames
{
    private const int SuffixRoom = 6;

    /// <summary>Adds a value under the nearest valid name that is free.</summary>
    public static void Add(OrderedDictionary<string, Variable> variables, string wanted, Variable value)
    {
        var letters = string.Concat(
            wanted.Take(MatWriter.MaxNameLength - SuffixRoom).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));
        var stem = letters.Length > 0 && char.IsAsciiLetter(letters[0]) ? letters : $"x{letters}";
        var name = stem;
        for (var copy = 2; !variables.TryAdd(name, value); copy++)
        {
            name = $"{stem}_{copy}";
        }
    }
}
