using System.Numerics;

namespace Testbed.Solving;

/// <summary>Checks of a request's settings, which messages name as the command line does. A setting that is not given stays null.</summary>
internal static class Setting
{
    public static T? InRange<T>(string name, T? value, T min, T max)
        where T : struct, INumber<T>
    {
        if (value is { } number && !(number >= min && number <= max))
        {
            throw new InputException($"{name}: {number} is out of range. Choose from {min} to {max}.");
        }

        return value;
    }

    /// <summary>One of a few words, in any letter case.</summary>
    public static string? Choice(string name, string? text, params IReadOnlyList<string> choices)
    {
        if (text is null)
        {
            return null;
        }

        return choices.FirstOrDefault(choice => choice.Equals(text.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"{name}: \"{text}\" is not known. Choose from {string.Join(", ", choices)}.");
    }

    /// <summary>A value for each user, from one for all or one for each. The default is 0.</summary>
    public static double[] PerUser(string name, IReadOnlyList<double>? values, int users, double min, double max)
    {
        values ??= [0];
        if (values.Count != 1 && values.Count != users)
        {
            throw new InputException($"{name} has {values.Count} values for {users} users. Give one for all, or one for each.");
        }

        return [.. Enumerable.Range(0, users).Select(user => InRange<double>(name, values[user % values.Count], min, max)!.Value)];
    }

    /// <summary>Refuses the first of these settings that is given. <paramref name="why"/> follows its name.</summary>
    public static void Refuse(string why, params (string Name, object? Value)[] settings)
    {
        if (Array.Find(settings, setting => setting.Value is not null).Name is { } name)
        {
            throw new InputException($"{name} {why}");
        }
    }
}
