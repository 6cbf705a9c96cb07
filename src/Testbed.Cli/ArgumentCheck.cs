using System.CommandLine;

namespace Testbed.Cli;

/// <summary>Finds the slips that the parser would blame on something else, or pass on as a path.</summary>
internal static class ArgumentCheck
{
    /// <summary>What is wrong with the command line, or null.</summary>
    public static string? Problem(string[] args, ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var hasUnknownCommand = command.Subcommands.Count > 0 && args is [not ['-', ..], ..];
        if (!hasUnknownCommand && UnknownOption(args, parsed) is { } unknown)
        {
            return $"{unknown} is not an option of {command.Name}.";
        }

        // Empty device arguments match every device. Anything else that is empty is most likely an unset shell variable.
        var empty = Array.IndexOf(args, "");
        if (empty >= 0 && command.Name != "devices")
        {
            return $"The argument after '{args.ElementAtOrDefault(empty - 1) ?? "testbed"}' is empty. Give a value.";
        }

        return parsed.Errors.Count > 0 ? string.Join(' ', parsed.Errors.Select(error => error.Message)) : null;
    }

    private static string? UnknownOption(string[] args, ParseResult parsed)
    {
        var known = parsed.CommandResult.Command.Options.Concat(parsed.RootCommandResult.Command.Options).Select(option => option.Name);
        var names = args.TakeWhile(arg => arg != "--").Select(arg => arg.Split('=', ':')[0]);
        return names.Where(name => name.StartsWith("--", StringComparison.Ordinal)).Except(known).FirstOrDefault();
    }
}
