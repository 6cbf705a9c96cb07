using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests;

/// <summary>What one call of the testbed command gave.</summary>
internal sealed record Tool(int ExitCode, string Out, string Error)
{
    /// <summary>The assembly to start with dotnet, for tests that need a process of their own.</summary>
    public static string Assembly => typeof(CommandLine).Assembly.Location;

    public JsonNode Json => JsonNode.Parse(Out)!;

    /// <summary>Runs the command inside this process.</summary>
    public static Tool Run(params string[] args)
    {
        using StringWriter output = new(), error = new();
        var code = CommandLine.Run(args, new Terminal(output, TextWriter.Synchronized(error)), CancellationToken.None);
        return new(code, output.ToString(), error.ToString());
    }

    public Tool Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }
}
