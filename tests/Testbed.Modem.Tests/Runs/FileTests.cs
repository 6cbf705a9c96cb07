using System.Text.RegularExpressions;
using Testbed.Experiments;
using Testbed.Results;

namespace Testbed.Modem.Tests.Runs;

public sealed class FileTests : IDisposable
{
    private readonly CodedRun lab = new();

    [Theory]
    [InlineData("radio.sample_rate=500e3", "emulator.interferer.duty=0.2", "emulator.interferer.level_db=20")]
    [InlineData("emulator.profile=limesdr", "user.snr_db=10", "emulator.faults=packet-loss:rate=0.3,silence@user1:frame=8:for=0.05")]
    [InlineData("emulator.channel=eva", "radio.sample_rate=2e6", "radio.subbands=4", "emulator.speed_mps=1")]
    public void Three_files_cross_whole_though_blocks_are_lost_and_replay_from_the_recording_alone(params string[] settings)
    {
        var run = lab.Run(lab.WithFiles(settings), record: true);

        CodedRun.AssertAllArrived(run);
        Assert.True(run.Files!.Sum(file => file.BytesLost) > 0, "Nothing had to be sent again.");
        Assert.InRange(run.Frames.Used + run.Frames.Dropped, 10, 400);

        var replay = lab.Replay(run);

        CodedRun.AssertAllArrived(replay);
        Assert.Equal((run.Goodput, run.ThroughputBps), (replay.Goodput, replay.ThroughputBps));
        Assert.Equal(Rows(run), Rows(replay));

        static string Rows(RunSummary summary) => File.ReadAllText(Path.Combine(summary.Folder!, "payload.csv"));
    }

    [Fact]
    public void A_large_file_replays_from_samples_that_were_rounded()
    {
        var content = CodedRun.RandomBytes(150_000);
        File.WriteAllBytes(lab["large.dat"], content);
        string[] settings = ["frames=1000", "user.snr_db=3", "record.datatype=ci16", $"user.payload_file='{lab["large.dat"]}'"];

        var replay = lab.Replay(lab.Run(CodedRun.Quickstart(settings), record: true));

        Assert.Equal(3, replay.Files!.Count);
        Assert.All(replay.Files, file => Assert.Equal(content, File.ReadAllBytes(Path.Combine(replay.Folder!, file.File!))));
    }

    [Fact]
    public void A_file_that_did_not_arrive_whole_does_not_look_as_if_it_had()
    {
        var run = lab.Run(lab.WithFiles("frames=20"), record: true);
        AssertPartial(run);
        AssertPartial(lab.Replay(run));

        static void AssertPartial(RunSummary summary)
        {
            Assert.Empty(Directory.GetFiles(summary.Folder!, "*.bin", SearchOption.AllDirectories));
            Assert.Equal(3, summary.Warnings.Count(warning => warning.Contains("did not arrive whole", StringComparison.Ordinal)));
            foreach (var file in summary.Files!)
            {
                var expected = CodedRun.Files[file.User].ToArray();
                foreach (var gap in file.Missing)
                {
                    expected.AsSpan(gap[0]..gap[1]).Clear();
                }

                Assert.Equal((false, $"received/user{file.User}.partial"), (file.Complete, file.File));
                Assert.Equal(file.Bytes - file.BytesReceived, file.Missing.Sum(gap => gap[1] - gap[0]));
                Assert.Equal(expected, File.ReadAllBytes(Path.Combine(summary.Folder!, file.File!)));
            }
        }
    }

    [Fact]
    public void A_run_that_fails_keeps_what_arrived_and_says_that_it_is_not_whole()
    {
        var run = lab.Run(lab.WithFiles("emulator.faults=unplug@rx0:frame=15"));

        Assert.Equal(Outcomes.Failed, run.Status);
        Assert.All(run.Files!, file => Assert.Equal((false, $"received/user{file.User}.partial"), (file.Complete, file.File)));
    }

    [Fact]
    public void A_file_that_cannot_be_saved_is_not_whole()
    {
        var folder = lab.NextFolder();
        static void Obstruct(string run) => File.WriteAllText(Path.Combine(run, "received"), "");

        var run = Lab.Run(lab.WithFiles("user.snr_db=15"), new() { Folder = folder, Started = Obstruct });

        Assert.All(run.Files!, file => Assert.Equal((false, null, 0), (file.Complete, file.File, file.BytesReceived)));
        Assert.Equal(3, run.Warnings.Count(warning => warning.Contains("could not be saved", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_file_whose_hash_is_not_the_originals_is_not_whole()
    {
        var run = lab.Run(lab.WithFiles("user.snr_db=15"), record: true);
        Edit(run, run.Files![1].Sha256, new string('0', 64));

        var replay = lab.Replay(run);

        Assert.Equal(["received/user0.bin", "received/user1.partial", "received/user2.bin"], replay.Files!.Select(file => file.File));
        Assert.Contains(replay.Warnings, warning => warning.Contains("SHA-256", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("\"offset\":\\d+", "\"offset\":99999999")]
    [InlineData("\"symbols\":\\d+", "\"symbols\":99999")]
    [InlineData("\"mode\":\\d", "\"mode\":7")]
    [InlineData("\"basis\":\\[[^]]*", "\"basis\":[1")]
    [InlineData("testbed:grant", "testbed:other")]
    public void A_damaged_grant_fails_the_replay_by_name(string pattern, string replacement)
    {
        var run = lab.Run(lab.WithFiles("frames=6"), record: true);
        Edit(run, pattern, replacement);

        var replay = lab.Replay(run);

        Assert.Equal(Outcomes.Failed, replay.Status);
        Assert.Contains("cannot be replayed", replay.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_smallest_files_arrive_while_other_users_send_seeded_bits(int bytes)
    {
        File.WriteAllText(lab["one.toml"], """
            receiver = [{ antennas = 2 }]
            payload = { mode = "coded" }
            user = [{ antennas = 1 }, { antennas = 2, name = "desk", payload_file = "small.dat" }]
            """);
        File.WriteAllBytes(lab["small.dat"], CodedRun.RandomBytes(bytes));

        var run = lab.Run(ExperimentDocument.Load(lab["one.toml"]));

        Assert.Equal("received/user1.bin", Assert.Single(run.Files!).File);
        Assert.Equal(CodedRun.RandomBytes(bytes), File.ReadAllBytes(Path.Combine(run.Folder!, "received/user1.bin")));
        Assert.InRange(run.Frames.Used, 1, 12);
    }

    [Theory]
    [InlineData("missing.dat", "does not exist")]
    [InlineData(".", "is a folder")]
    [InlineData("large.dat", "The limit is 64 MiB")]
    [InlineData("/dev/zero", "a pipe or a device")]
    public void A_file_that_cannot_be_sent_is_refused_before_anything_is_made(string name, string problem)
    {
        Assert.SkipWhen(name == "/dev/zero" && !File.Exists(name), "This system has no such device.");
        using (var large = File.Create(lab["large.dat"]))
        {
            large.SetLength(Limits.PayloadBytes + 1);
        }

        var error = Assert.Throws<InputException>(() => lab.Run(lab.WithFiles($"user.1.payload_file='{name}'")));

        Assert.Contains("user.1.payload_file", error.Message, StringComparison.Ordinal);
        Assert.Contains(problem, error.Message, StringComparison.Ordinal);
        Assert.False(Directory.Exists(lab["run0"]));
    }

    [Fact]
    public void A_file_beside_Gaussian_codewords_draws_a_warning()
    {
        var run = lab.Run(lab.WithFiles("payload.mode=gaussian", "frames=3"));

        Assert.Contains(run.Warnings, warning => warning.Contains("payload_file is not sent", StringComparison.Ordinal));
        Assert.Equal((null, null), (run.Goodput, run.Files));
    }

    [Fact]
    public void An_estimator_that_would_leave_blocks_unread_is_refused()
    {
        var error = Assert.Throws<InputException>(() => lab.Run(CodedRun.Quickstart("estimator.data_symbols=10")));

        Assert.Contains("estimator.data_symbols", error.Message, StringComparison.Ordinal);
    }

    public void Dispose() => lab.Dispose();

    private static void Edit(RunSummary run, string pattern, string replacement)
    {
        var path = Path.Combine(run.Folder!, "recording.sigmf-meta");
        var text = File.ReadAllText(path);
        Assert.Matches(pattern, text);
        File.WriteAllText(path, Regex.Replace(text, pattern, replacement));
    }
}
