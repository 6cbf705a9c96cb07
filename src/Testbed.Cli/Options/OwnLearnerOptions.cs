using System.CommandLine;
using Testbed.Mimo;
using Testbed.Text;

namespace Testbed.Cli.Options;

/// <summary>The options that run a learner as another process. Only the command line can start a program: no file does.</summary>
internal sealed class OwnLearnerOptions
{
    private const double MinTimeoutSeconds = 0.01;
    private const double MaxTimeoutSeconds = 1e6;

    private readonly Option<string?> python = CommonOptions.Text(
        "--learner", "FILE.py", "Your own learner in Python. testbed init --learner writes one.");
    private readonly Option<string?> command = CommonOptions.Text(
        "--learner-command", "COMMAND", "Your own learner as any program that speaks the protocol.");
    private readonly Option<string?> timeout = CommonOptions.Text(
        "--learner-timeout", "T", "How long your learner may take to start, and over each answer. Default 30 s.");

    public Option[] All => [python, command, timeout];

    public void AddTo(Command target) => Array.ForEach(All, target.Add);

    /// <summary>Null where no learner is named.</summary>
    public LearnerSource? Read(ParseResult parsed)
    {
        var seconds = parsed.Number(timeout, MinTimeoutSeconds, MaxTimeoutSeconds, Unit.Seconds);
        TimeSpan? patience = seconds is null ? null : TimeSpan.FromSeconds(seconds.Value);
        if (parsed.GetValue(python) is { } file)
        {
            parsed.Refuse("and --learner each name the learner. Remove one of them.", command);
            return ExternalLearner.Python(file, patience);
        }

        if (parsed.GetValue(command) is { } line)
        {
            return ExternalLearner.Command(line, patience);
        }

        parsed.Refuse("is for --learner or --learner-command. Add one of them, or remove it.", timeout);
        return null;
    }
}
