using System.Text.Json.Nodes;

namespace Testbed.Tests.Support;

/// <summary>What one call of a command gave.</summary>
internal sealed record CommandResult(int ExitCode, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;

    public CommandResult Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }
}
