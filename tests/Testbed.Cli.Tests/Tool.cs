namespace Testbed.Cli.Tests;

/// <summary>Calls the testbed command.</summary>
internal static class Tool
{
    /// <summary>The assembly to start with dotnet, for tests that need a process of their own.</summary>
    public static string Assembly => typeof(CommandLine).Assembly.Location;

    /// <summary>Runs the command inside this process.</summary>
    public static CommandResult Run(params string[] args)
    {
        using StringWriter output = new(), error = new();
        var code = CommandLine.Run(args, new Terminal(output, TextWriter.Synchronized(error)), CancellationToken.None);
        return new(code, output.ToString(), error.ToString());
    }

    /// <summary>Starts it in a process of its own. A shell that runs tests in the background ignores SIGINT for them, so env gives it back.</summary>
    public static ChildProcess Start(params string[] args) => new(new("env", ["--default-signal=INT", "dotnet", Assembly, .. args]));
}
