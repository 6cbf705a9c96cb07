using Testbed.Experiments.Toml;
using Testbed.Mimo.Learning;

namespace Testbed.Experiments;

/// <summary>Reads the [learner] table.</summary>
internal static class LearnerReader
{
    private const string CompareKey = "compare";
    private const string NoComparison = "none";

    public static LearnerOptions Read(Section table, long seed, int frames)
    {
        var defaults = new LearnerOptions();
        var options = new LearnerOptions
        {
            Algorithm = table.Choice("algorithm", defaults.Algorithm, Learners.Names),
            Step = table.Text("step", defaults.Step),
            MaxDelay = table.Integer("max_delay", defaults.MaxDelay, 0, Learners.LongestDelay),
            TrackSteps = table.Integer("track_steps", defaults.TrackSteps, 1, Learners.MaxTrackSteps),
            Seed = seed,
            Horizon = frames,
        };
        StepRule.Parse(options.Step, table.Where("step"));
        return options;
    }

    /// <summary>The learners that run beside the main one: a list, or names with commas between them.</summary>
    public static string[] ReadCompared(Section table)
    {
        var texts = table.OptionalTexts(CompareKey) ?? [];
        string[] names = [.. texts.SelectMany(text => text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries))];
        if (names is [] or [NoComparison])
        {
            table.Resolved[CompareKey] = null;
            return [];
        }

        if (names.FirstOrDefault(name => !Learners.Names.Contains(name)) is { } unknown)
        {
            throw table.Error(
                CompareKey,
                $"cannot name \"{unknown}\". Choose from: {string.Join(", ", Learners.Names)}; or write {NoComparison}.");
        }

        if (names.Distinct().Count() < names.Length)
        {
            throw table.Error(CompareKey, "names a learner twice. Name each once.");
        }

        table.Resolved[CompareKey] = names;
        return names;
    }
}
