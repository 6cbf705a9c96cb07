namespace Testbed.Experiments.Toml;

/// <summary>Finds keys that no reader asked for, and the valid key nearest to each.</summary>
internal static class UnknownKeys
{
    /// <summary>The error for the first such key that <paramref name="counts"/> accepts, or null.</summary>
    public static InputException? Find(Section root, Func<Section, string, bool> counts)
    {
        var sections = Descend(root).ToList();
        foreach (var section in sections)
        {
            foreach (var key in section.Given.Keys.Where(key => !section.Resolved.ContainsKey(key) && counts(section, key)))
            {
                var nearest = section.Resolved.Keys.MinBy(known => Distance(key, known));
                var home = sections.Find(other => other.Resolved.ContainsKey(key));
                var advice = home is not null && (nearest is null || Distance(key, nearest) > 1)
                    ? home.Name(key)
                    : section.Name(nearest ?? "");
                return section.Error(key, $"is not a known key. Did you mean {advice}?");
            }
        }

        return null;
    }

    /// <summary>Whether a key is a slip of the fingers away from a valid one that was not given.</summary>
    public static bool LooksMisspelt(Section section, string key) =>
        section.Resolved.Keys.Any(known => !section.Given.ContainsKey(known) && Distance(key, known) <= (known.Length > 7 ? 2 : 1));

    /// <summary>A table, and all those below it that have been read.</summary>
    public static IEnumerable<Section> Descend(Section section) => section.Resolved.Values
        .SelectMany(value => value switch { Section one => [one], Section[] many => many, _ => [] })
        .SelectMany(Descend).Prepend(section);

    /// <summary>Edit distance, with a swap of neighbours counted as one edit.</summary>
    private static int Distance(string a, string b)
    {
        a = a[..Math.Min(a.Length, 64)];
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
