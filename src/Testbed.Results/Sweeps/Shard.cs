using System.Globalization;

namespace Testbed.Results.Sweeps;

/// <summary>
/// Share <paramref name="Number"/> of <paramref name="Count"/>, from 1. Points are dealt like cards, so that slow cells
/// are spread evenly.
/// </summary>
internal readonly record struct Shard(int Number, int Count)
{
    public static Shard Whole { get; } = new(1, 1);

    public static Shard Parse(string text)
    {
        static int Number(string part) => int.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out var value) ? value : 0;
        int[] parts = [.. text.Split('/', StringSplitOptions.TrimEntries).Select(Number)];
        if (parts is not [var number, var count] || number < 1 || number > count)
        {
            throw new InputException($"--shard {text}: write I/N with I from 1 to N, such as 3/8.");
        }

        return new(number, count);
    }

    public bool Owns(int point) => point % Count == Number - 1;
}
