using System.CommandLine;
using Testbed.Cli.Options;

namespace Testbed.Cli.Commands;

/// <summary>testbed init: a commented experiment or learner to start from.</summary>
internal static class InitCommand
{
    private const string DefaultExperiment = "experiment.toml";
    private const string Description = "Write a commented experiment that runs on the emulator. Example: testbed init experiment.toml";

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("FILE")
        {
            Description =
                $"Where to write it. An existing file is never replaced. Default: {DefaultExperiment}, unless --learner is given.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var learnerFile = CommonOptions.Text("--learner", "FILE.py", "Write a learner in Python to start from.");
        var command = new Command("init", Description) { file, learnerFile };
        command.SetAction(parsed =>
        {
            var learner = parsed.GetValue(learnerFile);
            var experiment = parsed.GetValue(file) ?? (learner is null ? DefaultExperiment : null);
            if (experiment is not null)
            {
                Templates.Write(Templates.Experiment, experiment);
                terminal.Out.WriteLine($"Wrote {experiment}. Run it with: testbed run {experiment}");
            }

            if (learner is not null)
            {
                Templates.Write(Templates.Learner, learner);
                terminal.Out.WriteLine($"Wrote {learner}. Run it with: testbed run {experiment ?? DefaultExperiment} --learner {learner}");
            }

            return ExitCode.Done;
        });
        return command;
    }
}
