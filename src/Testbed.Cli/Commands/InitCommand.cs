using System.CommandLine;

namespace Testbed.Cli.Commands;

/// <summary>testbed init: a commented experiment to start from.</summary>
internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "Where to write it. An existing file is never replaced.", DefaultValueFactory = _ => "experiment.toml" };
        var command = new Command("init", "Write a commented experiment that runs on the emulator. Example: testbed init experiment.toml") { file };
        command.SetAction(parsed =>
        {
            var path = parsed.GetValue(file)!;
            if (Path.Exists(path))
            {
                throw new InputException($"{path} already exists, and init never overwrites. Name another file.");
            }

            try
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
                using var target = new FileStream(path, FileMode.CreateNew);
                using var template = typeof(InitCommand).Assembly.GetManifestResourceStream("template.toml")!;
                template.CopyTo(target);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new InputException($"{path} cannot be written: {error.Message} Name another file.", error);
            }

            terminal.Out.WriteLine($"Wrote {path}. Run it with: testbed run {path}");
            return ExitCode.Done;
        });
        return command;
    }
}
