using System.Text.RegularExpressions;

namespace Testbed.Cli.Tests.External;

/// <summary>The snippets of docs/python-matlab.md, in order, as a reader would run them.</summary>
public sealed partial class PageTests : LearnerTest
{
    [Fact]
    public void Every_snippet_runs()
    {
        NativeSoapy.Program("octave-cli");
        File.Copy(Repository.File("examples/mxl_learner.m"), Folder["mxl_learner.m"]);
        var snippets = Snippet().Matches(File.ReadAllText(Repository.File("docs/python-matlab.md")));

        foreach (var groups in snippets.Select(snippet => snippet.Groups))
        {
            RunSnippet(groups["language"].Value, groups["file"].Value, groups["code"].Value);
        }

        Assert.All(["first/report.html", "solved.mat", "first.h5"], file => Assert.True(File.Exists(Folder[file]), file));
    }

    /// <summary>A snippet that starts with a comment that names a file is that file.</summary>
    [GeneratedRegex(@"```(?<language>\w+)\n(# (?<file>\w+\.py)\n)?(?<code>.*?)```", RegexOptions.Singleline)]
    private static partial Regex Snippet();

    private void RunSnippet(string language, string file, string code)
    {
        switch (language)
        {
            case "python" when file.Length > 0:
                Folder.Write(file, code);
                break;
            case "python":
                Interpreters.RunPython(Folder.Path, code, "h5py");
                break;
            case "matlab":
                Interpreters.RunOctave(Folder.Path, code);
                break;
            default:
                var script = $"testbed() {{ dotnet '{Tool.Assembly}' \"$@\"; }}\n{code}";
                var shell = ChildProcess.Run(new("bash", ["-ec", script]) { WorkingDirectory = Folder.Path }).Succeeded();
                Assert.DoesNotContain("warning", shell.Error, StringComparison.Ordinal);
                break;
        }
    }
}
