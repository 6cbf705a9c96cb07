using System.CommandLine;

namespace Testbed.Cli.Options;

/// <summary>The arguments and options that several commands share.</summary>
internal static class CommonOptions
{
    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public static Option<string?> Text(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    /// <summary>An option that may be repeated.</summary>
    public static Option<string[]> List(string name, string placeholder, string description) =>
        new(name) { HelpName = placeholder, Description = description };

    public static bool IsGiven(this ParseResult parsed, Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Refuses an option that would be ignored. <paramref name="why"/> follows the option's name.</summary>
    public static void Refuse(this ParseResult parsed, string why, Option option)
    {
        if (parsed.IsGiven(option))
        {
            throw new InputException($"{option.Name} {why}");
        }
    }

    public static Argument<string> Experiment() => new("EXPERIMENT.toml") { Description = "The experiment file. testbed init writes one." };

    public static Option<string[]> Set() =>
        List("--set", "KEY=VALUE", "Override a key, such as learner.algorithm=iwf or user.0.snr_db=5. May be repeated.");

    public static Option<string[]> Compare() =>
        List(
            "--compare",
            "NAME[,NAME...]",
            "Run these learners too, in interleaved frames, such as uniform,iwf. With uniform, gains are measured.");

    /// <summary>The keys that --set gives, and then the one that --compare stands for.</summary>
    public static string[] Settings(this ParseResult parsed, Option<string[]> set, Option<string[]> compare) =>
        parsed.GetValue(compare) is [_, ..] names
            ? [.. parsed.GetValue(set)!, $"learner.compare={string.Join(',', names)}"]
            : parsed.GetValue(set)!;

    public static Option<string?> Out() =>
        Text("--out", "DIR", "A new or empty folder for the results. Default: a new one under ./runs.");

    public static Option<bool> Transmit() => Flag("--transmit", "Allow transmitting on radios other than the simulator.");

    public static Option<bool> Json() => Flag("--json", "Print one JSON object on standard output.");

    public static Option<string[]> Expect() =>
        List("--expect", "CONDITION", "Exit with 1 unless a summary field meets a bound, such as \"gain_share>=0.9\". May be repeated.");
}
