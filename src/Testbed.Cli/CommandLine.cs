using System.CommandLine;
using System.CommandLine.Help;

namespace Testbed.Cli;

/// <summary>Parses the command line, runs the command, and turns its errors into messages and exit codes.</summary>
internal static class CommandLine
{
    private const string Description = "A hardware-in-the-loop SDR controller that learns MIMO transmit covariances over the air.";

    public static int Run(string[] args, Terminal terminal, CancellationToken interrupt)
    {
        var root = new Command("testbed", Description) { new HelpOption(), new VersionOption() };
        foreach (var command in CommandList.Create(terminal, interrupt))
        {
            root.Subcommands.Add(command);
        }

        var parsed = root.Parse(args);
        if (ArgumentCheck.Problem(args, parsed) is { } problem)
        {
            var name = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
            return Fail(ExitCode.BadInput, $"{problem} See: testbed {name}--help");
        }

        try
        {
            return parsed.Invoke(new()
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
        }
        catch (InputException error)
        {
            return Fail(ExitCode.BadInput, error.Message);
        }
        catch (RunFailedException error)
        {
            return Fail(ExitCode.Failed, error.Message);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Fail(
                ExitCode.Failed,
                $"{error.Message.TrimEnd('.')}. Check the permissions and free space there, or send the output elsewhere.");
        }
        catch (OutOfMemoryException)
        {
            return Fail(ExitCode.Failed, Limits.OutOfMemory);
        }
        catch (OperationCanceledException)
        {
            return Fail(ExitCode.Interrupted, "interrupted.");
        }
        catch (Exception error)
        {
            var place = $"{error.GetType().Name} in {error.TargetSite?.DeclaringType?.Name}";
            return Fail(ExitCode.Failed, $"{error.Message} This is a fault in Testbed ({place}); please report it with the command line.");
        }

        int Fail(int code, string message)
        {
            terminal.PrintErrors(message);
            return code;
        }
    }
}
