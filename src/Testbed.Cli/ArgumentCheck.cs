using System.CommandLine;

namespace Testbed.Cli;

/// <summary>Finds the slips that the parser would blame on something else, or pass on as a path.</summary>
internal static class ArgumentCheck
{
    /// <summary>What is wrong with the command line, or null.</summary>
    public static string? Problem(string[] args, ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var known = command.Options.Concat(parsed.RootCommandResult.Command.Options).Select(option => option.Name).ToHashSet();
        if (args.TakeWhile(arg => arg != "--").Select(arg => arg.Split('=', ':')[0]).FirstOrDefault(name => name.StartsWith("--", StringComparison.Ordinal) && !known.Contains(name)) is { } unknown
            && (command.Subcommands.Count == 0 || args[0].StartsWith('-')))
        {
            return $"{unknown} is not an option of {command.Name}.";
        }

        // Empty device arguments match every device. Anything else that is empty is most likely an unset shell variable.
        if (Array.IndexOf(args, "") is var empty and >= 0 && command.Name != "devices")
        {
            return $"The argument after '{args.ElementAtOrDefault(empty - 1) ?? "testbed"}' is empty. Give a value.";
        }

        return parsed.Errors.Count > 0 ? string.Join(' ', parsed.Errors.Select(error => error.Message)) : null;
    }
}
