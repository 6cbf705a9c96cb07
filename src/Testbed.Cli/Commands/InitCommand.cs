using System.CommandLine;

namespace Testbed.Cli.Commands;

/// <summary>testbed init: a commented experiment to start from.</summary>
internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE")
        {
            Description = "Where to write it. An existing file is never replaced.",
            DefaultValueFactory = _ => "experiment.toml",
        };
        var command = new Command("init", "Write a commented experiment that runs on the emulator. Example: testbed init experiment.toml") { file };
        command.SetAction(parsed =>
        {
            var path = parsed.GetValue(file)!;
            Templates.Write(Templates.Experiment, path);
            terminal.Out.WriteLine($"Wrote {path}. Run it with: testbed run {path}");
            return ExitCode.Done;
        });
        return command;
    }
}
