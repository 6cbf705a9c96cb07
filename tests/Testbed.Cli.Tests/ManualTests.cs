using System.Text.RegularExpressions;
using Testbed.Experiments;
using Testbed.Experiments.Toml;
using Testbed.Running;

namespace Testbed.Cli.Tests;

/// <summary>What the README, the docs and the examples tell users to do.</summary>
public sealed partial class ManualTests : IDisposable
{
    private readonly TempFolder folder = new();

    public static TheoryData<string> EmulatedExamples => [.. Directory.GetFiles(Repository.File("examples"), "*.toml")
        .Where(path => !File.ReadLines(path).Any(line => line.StartsWith("device", StringComparison.Ordinal))).Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(EmulatedExamples))]
    public void An_emulated_example_runs_and_learns(string example) =>
        Tool.Run("run", Repository.File($"examples/{example}"), "--out", folder["run"], "--expect", "gain_share>0.7").Succeeded();

    /// <summary>The test command is this run. Building and packing are done by it, so those lines are only kept from building again.</summary>
    [Fact]
    public void The_READMEs_commands_work_with_the_packed_tool_outside_the_checkout()
    {
        var packages = Repository.File("artifacts/package/release");
        Assert.SkipUnless(Directory.Exists(packages), "Nothing is packed. tests/run does that.");
        var commands = ShellBlock().Matches(File.ReadAllText(Repository.File("README.md"))).SelectMany(block => block.Groups[1].Value.Split('\n', StringSplitOptions.RemoveEmptyEntries)).ToList();
        Assert.True(commands.Remove("tests/run") && commands.Remove("dotnet pack"));
        var script = string.Join('\n', commands)
            .Replace("--project src/", $"--no-build --project '{Repository.Root}'/src/", StringComparison.Ordinal)
            .Replace(" examples/", $" '{Repository.Root}'/examples/", StringComparison.Ordinal)
            .Replace("--global", "--tool-path tools", StringComparison.Ordinal)
            .Replace("artifacts/package/release", $"'{packages}'", StringComparison.Ordinal);

        using var process = new ChildProcess(new("bash", ["-ec", $"PATH=$PWD/tools:$PATH\n{script}"]) { WorkingDirectory = folder.Path });
        var result = process.Finish().Succeeded();

        Assert.Contains($"```text\n{result.Out.Split('\n')[0]}\n```", File.ReadAllText(Repository.File("README.md")), StringComparison.Ordinal);
        Assert.Contains("experiment: completed", result.Out, StringComparison.Ordinal);
    }

    [Fact]
    public void Every_experiment_key_is_in_the_manual()
    {
        static IEnumerable<string> Keys(Section section) =>
            section.Resolved.SelectMany(pair => pair.Value switch { Section one => Keys(one), Section[] many => many.SelectMany(Keys), _ => [pair.Key] });
        var document = ExperimentDocument.Load(Repository.File("examples/quickstart.toml"));
        using var readers = new BackEnds(document);
        var manual = string.Concat(new[] { "experiments", "emulator", "calibration" }.Select(page => File.ReadAllText(Repository.File($"docs/{page}.md"))));

        Assert.All(Keys(document.Root).Distinct(), key => Assert.Matches($@"`(\w+\.)?{key}`", manual));
    }

    [Fact]
    public void Every_link_between_the_pages_leads_somewhere()
    {
        foreach (var page in Directory.GetFiles(Repository.File("docs"), "*.md").Append(Repository.File("README.md")))
        {
            Assert.All(LocalLink().Matches(File.ReadAllText(page)), link => Assert.True(Path.Exists(Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)), $"{page}: {link}"));
        }
    }

    public void Dispose() => folder.Dispose();

    [GeneratedRegex("```sh\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex ShellBlock();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)[^)]*\)")]
    private static partial Regex LocalLink();
}
