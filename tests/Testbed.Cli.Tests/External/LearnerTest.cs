using System.Text.Json.Nodes;

namespace Testbed.Cli.Tests.External;

/// <summary>Writes small learners into a folder of the test's own, and runs them.</summary>
public abstract class LearnerTest : IDisposable
{
    private static readonly Lazy<bool> HasPython = new(() => Record.Exception(() => Testbed.External.PythonInterpreter.Find()) is null);

    protected LearnerTest() => Assert.SkipUnless(HasPython.Value, "No Python on PATH has NumPy.");

    private protected static string Quickstart => Repository.File("examples/quickstart.toml");

    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static double[] Numbers(JsonNode? list) => [.. list!.AsArray().Select(number => (double)number!)];

    private protected string Template()
    {
        Tool.Run("init", "--learner", Folder["mxl.py"]).Succeeded();
        return Folder["mxl.py"];
    }

    /// <summary>A learner that keeps uniform power, and runs the statement from its third update on, with q as its answer.</summary>
    private protected string Learner(string statement) => Folder.Write("my.py", $"""
        import os, subprocess, sys, time
        import numpy as np
        class Learner:
            def __init__(self, layout):
                self.updates = 0
            def update(self, m):
                self.updates += 1
                q = [np.eye(2)[None] / 2 for _ in m.present]
                if self.updates >= 3:
                    {statement}
                return q
        """);

    private protected CommandResult Run(params string[] options) =>
        Tool.Run(["run", Quickstart, "--set=frames=12", "--out", Folder["run"], "--json", .. options]);
}
