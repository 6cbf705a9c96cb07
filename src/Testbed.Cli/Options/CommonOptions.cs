using System.CommandLine;

namespace Testbed.Cli.Options;

/// <summary>The arguments and options that several commands share.</summary>
internal static class CommonOptions
{
    public static Argument<string> Experiment() => new("EXPERIMENT.toml") { Description = "The experiment file. testbed init writes one." };

    public static Option<string[]> Set() =>
        new("--set") { Description = "Override a key, such as learner.algorithm=iwf or user.0.snr_db=5. May be repeated.", HelpName = "KEY=VALUE" };

    public static Option<string?> Out() => new("--out") { Description = "A new or empty folder for the results. Default: a new one under ./runs.", HelpName = "DIR" };

    public static Option<bool> Transmit() => new("--transmit") { Description = "Allow transmitting on radios other than the simulator." };

    public static Option<bool> Json() => new("--json") { Description = "Print one JSON object on standard output." };

    public static Option<string[]> Expect() =>
        new("--expect") { Description = "Exit with 1 unless a summary field meets a bound, such as \"gain_share>=0.9\". May be repeated.", HelpName = "CONDITION" };
}
