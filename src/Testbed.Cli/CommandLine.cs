using System.CommandLine;
using Testbed.Text;

namespace Testbed.Cli;

/// <summary>Parses the command line, runs the command, and turns its errors into messages and exit codes.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, Terminal terminal, CancellationToken interrupt)
    {
        var root = new RootCommand("A hardware-in-the-loop SDR controller that learns MIMO transmit covariances over the air.");
        foreach (var command in CommandList.Create(terminal, interrupt))
        {
            root.Subcommands.Add(command);
        }

        var parsed = root.Parse(args);
        if (parsed.Errors.Count > 0)
        {
            var name = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
            return Fail(ExitCode.BadInput, $"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See: testbed {name}--help");
        }

        try
        {
            return parsed.Invoke(new() { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
        }
        catch (InputException error)
        {
            return Fail(ExitCode.BadInput, error.Message);
        }
        catch (Exception error) when (error is RunFailedException or IOException or UnauthorizedAccessException)
        {
            return Fail(ExitCode.Failed, error.Message);
        }
        catch (OperationCanceledException)
        {
            return Fail(ExitCode.Interrupted, "interrupted.");
        }

        int Fail(int code, string message)
        {
            terminal.Error.WriteLine($"error: {Printable.Line(message)}");
            return code;
        }
    }
}
