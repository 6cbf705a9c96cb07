using System.CommandLine;

namespace Testbed.Cli;

/// <summary>Every command, in the order of the help page.</summary>
internal static class CommandList
{
    public static Command[] Create(Terminal terminal, CancellationToken interrupt) =>
    [
    ];
}
