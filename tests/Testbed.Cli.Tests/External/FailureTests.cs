using System.Diagnostics;
using Testbed.Mimo;

namespace Testbed.Cli.Tests.External;

/// <summary>Learners in other processes that fail, hang or lag.</summary>
public sealed class FailureTests : LearnerTest
{
    private const string Spawn =
        "open(__file__ + '.pids', 'w').write(f'{os.getpid()}\\n{subprocess.Popen([\"sleep\", \"300\"]).pid}\\n\\n')";

    [Theory]
    [InlineData("1 / 0", "at frame ", "ZeroDivisionError: division by zero (File", "line 10", "Traceback")]
    [InlineData("q[1] = np.eye(2)", "user 1 has the shape [2, 2], but must be [subbands, M, M] = [1, 2, 2]")]
    [InlineData("q.pop()", "each of the 3 users, but it returned 2")]
    [InlineData("return", "it returned None")]
    [InlineData("q[0][0, 0, 0] = np.nan", "NaN")]
    [InlineData("q[2][0] = np.diag([1.2, -0.2])", "negative eigenvalue")]
    [InlineData("q[2] *= 2", "its total power is 2")]
    [InlineData("os._exit(7)", "exit code 7")]
    public void A_failure_has_its_own_message_and_leaves_a_whole_folder(string statement, params string[] words)
    {
        var run = Run("--learner", Learner(statement));

        Assert.Equal((1, "failed"), (run.ExitCode, (string?)run.Json["status"]));
        Assert.All(words, word => Assert.Contains(word, run.Error, StringComparison.Ordinal));
        Assert.DoesNotContain("<string>", run.Error, StringComparison.Ordinal);
        Assert.All(
            ["summary.json", "frames.csv", "report.html", "inputs/my.py"], file => Assert.True(File.Exists(Folder[$"run/{file}"]), file));
    }

    [Theory]
    [InlineData("q[2] *= 2", "its total power is 2")]
    [InlineData("raise KeyError('k')", "KeyError")]
    public void Solve_keeps_the_iterations_before_a_failure(string statement, string cause)
    {
        var run = Tool.Run(
            "solve", "--channel=rayleigh", "--receive-antennas=2", "--antennas=2,2,2", "--learner", Learner(statement), "--out",
                Folder["out"], "--json");

        Assert.Equal((1, 2), (run.ExitCode, (int)run.Json["iterations"]!));
        Assert.Contains(cause, File.ReadAllText(Folder["out/summary.json"]), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("def broken(:", "SyntaxError")]
    [InlineData("import absent_module", "ModuleNotFoundError")]
    [InlineData("class Other: pass", "It needs a class Learner")]
    public void A_script_that_cannot_start_is_bad_input_before_any_radio_is_opened(string script, string cause)
    {
        var run = Run("--learner", Folder.Write("my.py", script));

        Assert.Equal(2, run.ExitCode);
        Assert.Matches($"error: The learner my.py .*{cause}", run.Error);
        Assert.False(Directory.Exists(Folder["run"]));
    }

    [Theory]
    [InlineData("no-such-program", "not found")]
    [InlineData(@"printf 'banner\n\0TESTBED\0\0\0\0\0\0\360\77\0\0\0\0\0\0\0\100'; cat", "speaks version 2")]
    [InlineData(@"printf '\0TESTBED\0\0\0\0\0\0\0\100'; cat", "2 numbers for 1")]
    [InlineData(@"printf '\0binary junk'; cat", "does not start with the protocol's mark")]
    [InlineData("sleep 300", "no answer within 0.5 s as it started")]
    public void A_command_that_does_not_speak_the_protocol_is_told_how(string command, string cause) =>
        Assert.Contains(
            cause,
            Run("--learner-command", command, command == "sleep 300" ? "--learner-timeout=0.5" : "--learner-timeout=60").Error,
            StringComparison.Ordinal);

    [Theory]
    [InlineData("self.updates == 3 and {0}", null, 0)]
    [InlineData("{0}; time.sleep(300)", "INT", 130)]
    [InlineData("{0}; sum(range(10**15))", "KILL", 137)]
    public void Neither_the_learner_nor_its_child_outlives_the_run(string statement, string? signal, int exitCode)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It reads /proc.");
        var script = Learner(statement.Replace("{0}", Spawn, StringComparison.Ordinal));
        using var tool = Tool.Start("solve", "--channel=rayleigh", "--receive-antennas=2", "--antennas=2", "--learner", script);
        if (signal is not null)
        {
            tool.WaitForLines(script + ".pids", 2);
            tool.Signal(signal);
        }

        Assert.Equal(exitCode, tool.Finish().ExitCode);
        Assert.All(
            File.ReadLines(script + ".pids").Take(2),
            pid => Assert.True(SpinWait.SpinUntil(() => !IsRunning(pid), TimeSpan.FromSeconds(30))));
    }

    [Fact]
    public void A_hang_is_ended_after_the_timeout()
    {
        using var started = ExternalLearner.Command($"cat '{Greeting()}'; sleep 300", TimeSpan.FromSeconds(2))
            .Start(_ => { }, CancellationToken.None);

        var error = Assert.Throws<RunFailedException>(
            () => started.Source.Create(new(new(2, [2]), 1, false, Assert.Fail, CancellationToken.None)));

        Assert.Contains("gave no answer within 2 s when it was given the layout", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void On_the_wall_clock_updates_return_while_the_learner_is_busy_and_its_lateness_is_counted()
    {
        // The learner's third answer waits for a file, which is made only after a hundred more updates have returned.
        var script = Learner("q[0][0] = np.diag([1, 0]); [time.sleep(0.01) for _ in iter(lambda: os.path.exists(__file__ + '.go'), True)]");
        var layout = new UplinkLayout(2, [2]);
        var measurement = new Measurement(layout, 1);
        List<string> warnings = [];
        using var started = ExternalLearner.Python(script).Start(_ => { }, CancellationToken.None);
        var learner = (ILateLearner)started.Source.Create(new(layout, 1, IsRealTime: true, warnings.Add, CancellationToken.None));
        void UpdateUntil(Func<bool> isDone)
        {
            for (var clock = Stopwatch.StartNew(); !isDone(); measurement.Frame++)
            {
                Assert.True(clock.Elapsed < TimeSpan.FromMinutes(1));
                learner.Update(measurement);
                Thread.Sleep(1);
            }
        }

        UpdateUntil(() => learner.Lateness!.Answers == 2);
        var blockedAt = measurement.Frame;
        UpdateUntil(() => measurement.Frame > blockedAt + 101);
        Assert.Equal(0.5, learner.Covariances[0, 0][0, 0]);
        Folder.Write("my.py.go", "");
        UpdateUntil(() => learner.Lateness!.Answers >= 3);
        ((IDisposable)learner).Dispose();

        Assert.Equal(1, learner.Covariances[0, 0][0, 0]);
        Assert.InRange(learner.Lateness!.MaxFrames, 100, measurement.Frame);
        Assert.Contains("slower than the radios", Assert.Single(warnings), StringComparison.Ordinal);
    }

    /// <summary>A killed process may stay as a zombie where nothing collects orphans.</summary>
    private static bool IsRunning(string pid)
    {
        try
        {
            return !File.ReadAllText($"/proc/{pid}/stat").Contains(") Z", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false;
        }
    }

    private string Greeting()
    {
        File.WriteAllBytes(Folder["greeting"], [.. "\0TESTBED"u8, .. BitConverter.GetBytes(1.0), .. BitConverter.GetBytes(1.0)]);
        return Folder["greeting"];
    }
}
