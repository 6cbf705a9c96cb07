using System.Text;
using Testbed.External;

namespace Testbed.Cli.Tests.External;

/// <summary>Learners in other processes that work.</summary>
public sealed class AnswerTests : LearnerTest
{
    private static readonly string[] Problem =
    [
        "solve", "--channel=eva", "--receive-antennas=3", "--antennas=1,3,2", "--tones=7", "--subbands=3",
        "--pilot-error=0.2", "--samples=40", "--iterations=30", "--json",
    ];

    [Fact]
    public void The_template_is_the_built_in_MXL_at_a_fixed_step() => AssertIsMxl("--learner", Template());

    [Fact]
    public void So_is_the_MATLAB_example_in_Octave() =>
        AssertIsMxl(
            "--learner-command",
            $"'{NativeSoapy.Program("octave-cli")}' --norc --no-history '{Repository.File("examples/mxl_learner.m")}'");

    [Fact]
    public void A_run_repeats_the_built_in_one_beside_a_comparison_and_keeps_the_script()
    {
        var script = Template();

        var own = Run("--learner", script, "--compare=uniform").Succeeded().Json;
        var builtIn = Tool.Run("run", Quickstart, "--set=frames=12", "--set=learner.step=0.5", "--compare=uniform", "--out",
            Folder["mxl"], "--json").Json;

        Assert.Equal(["mxl.py", "uniform"], own["trials"]!.AsArray().Select(trial => (string?)trial!["algorithm"]));
        Assert.Equal((double)builtIn["rate"]!, (double)own["rate"]!, 1e-6);
        Assert.Equal(File.ReadAllText(script), File.ReadAllText(Folder["run/inputs/mxl.py"]));
    }

    [Fact]
    public void A_replay_and_a_sweep_take_it_from_the_command_line_and_never_from_a_folder()
    {
        var script = Learner("open(__file__ + '.ran', 'w')");
        Run("--learner", script, "--record").Succeeded();
        File.Delete(script + ".ran");

        var plain = Tool.Run("replay", Folder["run"], "--out", Folder["plain"]).Succeeded();
        var again = Tool.Run("run", Folder["run/experiment.toml"], "--out", Folder["again"]).Succeeded();
        var check = Tool.Run("run", Folder["run/experiment.toml"], "--check").Succeeded();
        Assert.All([plain, again, check], result => Assert.Contains("The run's learner was my.py", result.Error, StringComparison.Ordinal));
        Assert.DoesNotContain("learner was", Tool.Run("run", Folder["again/experiment.toml"], "--check").Error, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(Folder.Path, "*.ran", SearchOption.AllDirectories));

        var replay = Tool.Run("replay", Folder["run"], "--learner", script, "--out", Folder["replay"], "--json").Succeeded().Json;
        Assert.Equal(0, (double)replay["gain_share"]!, 1e-9);

        string[] sweep = ["sweep", Quickstart, "--set=frames=5", "--seeds=2", "--learner", script, "--out", Folder["sweep"]];
        Assert.Contains("2 points completed", Tool.Run(sweep).Succeeded().Out, StringComparison.Ordinal);
        File.AppendAllText(script, "\n# changed");
        Assert.Contains("another experiment", Tool.Run(sweep).Error, StringComparison.Ordinal);
        string[] moreSeeds = [.. sweep.Select(word => word == "--seeds=2" ? "--seeds=3" : word)];
        Assert.Contains("the learner's script", Tool.Run(moreSeeds).Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_replay_knows_the_recorded_script_by_its_content()
    {
        var script = Template();
        var run = Run("--learner", script, "--compare=uniform", "--record").Succeeded().Json;
        File.Move(script, Folder["renamed.py"]);
        CommandResult Replay(string name) =>
            Tool.Run("replay", Folder["run"], "--learner", Folder["renamed.py"], "--out", Folder[name], "--json").Succeeded();

        var same = Replay("same").Json;
        File.AppendAllText(Folder["renamed.py"], "\n# changed");
        var edited = Replay("edited");

        Assert.Equal((double)run["trials"]![0]!["gain"]!, (double)same["trials"]![0]!["gain"]!);
        Assert.Equal(File.ReadAllBytes(Folder["run/covariances.npy"]), File.ReadAllBytes(Folder["same/covariances.npy"]));
        Assert.Null(edited.Json["achieved_rate"]);
        Assert.Contains("renamed.py has no achieved rate or gain: its script differs", edited.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_measurement_holds_what_the_contract_says()
    {
        var script = Folder.Write("check.py", """
            import numpy as np
            class Learner:
                def __init__(self, layout):
                    assert (layout.receive_antennas, layout.antennas, layout.subbands) == (3, [1, 3], 2)
                    self.frame = 0
                    self.q = [np.ones((2, 1, 1)) / 2, np.array([np.eye(3) / 6] * 2, complex)]
                def update(self, m):
                    assert (m.frame, m.lead, m.present) == (self.frame, 1, [True, True])
                    assert m.channels.shape == (4, 1, 3, 4) and np.allclose(m.noise, np.eye(3))
                    assert all(np.allclose(a, b) for a, b in zip(m.carried, self.q))
                    H = np.split(m.channels[:, 0], [1], axis=2)
                    W = np.eye(3) + sum(h @ (2 * q.repeat(2, 0)) @ h.conj().swapaxes(1, 2) for h, q in zip(H, self.q))
                    assert np.allclose(m.precision, np.linalg.inv(W))
                    V = H[1].conj().swapaxes(1, 2) @ m.precision @ H[1]
                    assert np.allclose(m.gradients[1], V.reshape(2, 2, 3, 3).mean(1))
                    self.frame += 1
                    self.q[1][0, 0, 1], self.q[1][0, 1, 0] = 0.1j, -0.1j
                    return self.q
            """);

        var json = Tool.Run(
            [.. "solve --channel etu --receive-antennas 3 --antennas 1,3 --tones 4 --subbands 2 --json --learner".Split(' '), script])
            .Succeeded().Json;

        Assert.Equal(0.1, (double)json["users"]![1]!["covariance"]![0]!["im"]![0]![1]!);
    }

    [Fact]
    public void Stray_prints_are_shown_and_do_no_harm_even_in_a_flood()
    {
        var run = Run("--learner", Learner("print('hello', sys.stdin.read()); os.write(1, b'\\0TESTBED\\n' + 500 * b'flood\\n')"))
            .Succeeded();

        Assert.Equal(12, (int)run.Json["frames"]!["used"]!);
        Assert.Contains("learner: hello", run.Error, StringComparison.Ordinal);
        Assert.InRange(run.Error.Split('\n').Length, 1000, 1030);
    }

    [Fact]
    public void A_script_may_be_UTF_16_and_import_what_lies_beside_it()
    {
        Template();
        File.WriteAllText(Folder["my learner.py"], "# Büro\r\nfrom mxl import Learner\r\n", Encoding.Unicode);

        AssertIsMxl("--learner", Folder["my learner.py"]);
    }

    [Fact]
    public void The_interpreter_is_the_named_one_or_else_the_first_with_NumPy()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs symbolic links.");
        var found = PythonInterpreter.Find().Path;
        File.CreateSymbolicLink(Folder["python3"], "/bin/false");
        var path = $"{Folder.Path}:{Environment.GetEnvironmentVariable("PATH")}";

        Assert.Equal(PythonInterpreter.Find(null, Environment.GetEnvironmentVariable("PATH")), PythonInterpreter.Find(null, path));
        Assert.Equal(found, PythonInterpreter.Find(found, Folder.Path).Path);
        Assert.Contains(
            "with NumPy", Assert.Throws<InputException>(() => PythonInterpreter.Find(null, Folder.Path)).Message, StringComparison.Ordinal);
        Assert.Contains(
            "TESTBED_PYTHON", Assert.Throws<InputException>(() => PythonInterpreter.Find("none", path)).Message, StringComparison.Ordinal);
    }

    private static void AssertIsMxl(params string[] learner)
    {
        var builtIn = Tool.Run([.. Problem, "--step=0.5"]).Succeeded().Json;

        var own = Tool.Run([.. Problem, .. learner]).Succeeded().Json;

        Assert.Equal(Numbers(builtIn["rates"]), Numbers(own["rates"]), (a, b) => Math.Abs(a - b) < 1e-10);
        Assert.InRange((double)own["gain_share"]!, 0.8, 1);
    }
}
