using System.Text.RegularExpressions;

namespace Testbed.Cli.Tests;

/// <summary>What --help tells users to type.</summary>
public sealed partial class HelpTests : IDisposable
{
    private readonly TempFolder folder = new();

    private static IEnumerable<string> Commands => CommandList.Create(new(TextWriter.Null, TextWriter.Null), CancellationToken.None)
        .Where(command => !command.Hidden)
        .Select(command => command.Name);

    [Fact]
    public void Every_commands_example_runs()
    {
        EmulatedBoards.Require();
        Shell("""
            testbed init seed.toml
            testbed run seed.toml --set frames=12 --record --out runs/first
            cp -r runs/first runs/mxl
            cp -r runs/first runs/iwf
            cp runs/first/channel.npy .
            testbed capture seed.toml --duration 10ms --out lab
            """).Succeeded();

        // The long ones are cut short, and the rest of each line is as printed.
        var shorter = new Dictionary<string, string> { ["paper"] = "--seeds 2", ["sweep"] = "--set frames=4", ["run"] = "--set frames=12" };
        foreach (var command in Commands)
        {
            var example = Example().Match(Help(command)).Groups[1].Value;
            Assert.StartsWith($"testbed {command} ", example, StringComparison.Ordinal);
            var line = $"{example} {shorter.GetValueOrDefault(command)}";
            var result = line.Contains("driver=uhd", StringComparison.Ordinal) ? OnBoards(line) : Shell(line);
            result.Succeeded();
        }
    }

    [Fact]
    public void A_replay_takes_every_setting_that_its_help_suggests()
    {
        Tool.Run("run", Repository.File("examples/quickstart.toml"), "--set", "frames=5", "--record", "--out", folder["run"]).Succeeded();
        string[] settings = [.. Setting().Matches(Help("replay")).Select(match => match.Value)];

        Assert.NotEmpty(settings);
        Assert.All(settings, setting => Tool.Run("replay", folder["run"], "--set", setting, "--out", folder[setting]).Succeeded());
    }

    public void Dispose() => folder.Dispose();

    private static string Help(string command) => Tool.Run(command, "--help").Succeeded().Out;

    [GeneratedRegex(@"Example:\s+(testbed .*)")]
    private static partial Regex Example();

    [GeneratedRegex(@"\b[a-z]+(\.\w+)+=[\w-]+")]
    private static partial Regex Setting();

    private CommandResult OnBoards(string script)
    {
        folder.Write("board.toml", """
            receiver = [{ device = "driver=uhd,type=b200,serial=0000001" }]
            user = [{ device = "driver=uhd,type=b200,serial=0000002" }]
            """);
        using var rehearsal = EmulatedBoards.Rehearse(folder.Path, "board.toml", "--", "bash", "-ec", script);
        return rehearsal.Finish();
    }

    private CommandResult Shell(string script) =>
        ChildProcess.Run(new("bash", ["-ec", $"testbed() {{ dotnet '{Tool.Assembly}' \"$@\"; }}\n{script}"]) { WorkingDirectory = folder.Path });
}
