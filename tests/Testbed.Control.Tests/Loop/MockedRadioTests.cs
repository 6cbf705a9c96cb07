using System.Numerics;
using System.Text.Json.Nodes;
using CustomLearner;
using NSubstitute;
using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Mimo;
using Testbed.Radio;

namespace Testbed.Control.Tests.Loop;

public sealed class MockedRadioTests : IDisposable
{
    private const double NoiseDbfs = -24;
    private const long MidRun = 250_000;
    private readonly TempFolder folder = new();
    private readonly MockRadios air = new(new Complex[,] { { 0.6, 0 }, { 0, 0.15 } }, NoiseDbfs);
    private readonly IRadio receiver;
    private readonly IRadio user;

    public MockedRadioTests() => (receiver, user) = (air.Receiver("base"), air.User("phone", 0));

    /// <summary>Water-filling on this diagonal channel gives all power to the first antenna: log2(1 + snr·0.36).</summary>
    private static double Capacity => Math.Log2(1 + (Math.Pow(10, (-18 - NoiseDbfs) / 10) * 64 / 52 * 0.36));

    [Fact]
    public void The_loop_reaches_the_closed_form_capacity()
    {
        var result = Run();

        AssertLearned(result, dropped: 0);
        Assert.Equal("estimate", (string?)result.Summary["scored_on"]);
        Assert.Equal(Capacity, (double)result.Summary["measured_rate"]!, tolerance: 0.03 * Capacity);
    }

    [Fact]
    public void Short_reads_short_writes_and_timeouts_lose_nothing()
    {
        Random reads = new(2), writes = new(3);
        Reconfigure(receiver).Receive(default!, default).ReturnsForAnyArgs(call => reads.Next(4) == 0 ? default : air.Read(call.Arg<IqBuffer>(), reads.Next(1, 1000)));
        OnTransmit((buffer, offset, count, time) => writes.Next(4) == 0 ? 0 : air.Write(0, buffer, offset, Math.Min(count, writes.Next(1, 900)), time));

        AssertLearned(Run(), dropped: 0);
    }

    [Fact]
    public void An_overflow_drops_the_frames_it_touches()
    {
        var overflowed = false;
        var events = new Queue<StreamEvent>();
        Report(receiver, events, when: () => true);
        Reconfigure(receiver).Receive(default!, default).ReturnsForAnyArgs(call =>
        {
            if (air.Now >= MidRun && !overflowed)
            {
                overflowed = true;
                air.Read(call.Arg<IqBuffer>(), 900);
                events.Enqueue(new(StreamEventKind.Overflow));
            }

            return air.Read(call.Arg<IqBuffer>(), 1000);
        });

        var result = Run();

        var dropped = (int)result.Summary["events"]!["dropped_gap"]!;
        Assert.InRange(dropped, 1, 2);
        AssertLearned(result, dropped);
        Assert.Equal(1, (int)result.Summary["events"]!["overflow"]!);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_late_burst_drops_its_frame_and_lengthens_the_lead(bool eventHasTime)
    {
        var (events, dueAt) = (new Queue<StreamEvent>(), long.MaxValue);
        Report(user, events, when: () => air.Now > dueAt);
        List<long> leads = [];
        var lateAt = 0;
        OnTransmit((buffer, offset, count, time) =>
        {
            leads.Add(time - air.Now);
            if (time < MidRun || lateAt > 0)
            {
                return air.Write(0, buffer, offset, count, time);
            }

            (lateAt, dueAt) = (leads.Count, time);
            events.Enqueue(new(StreamEventKind.LateBurst, Time: eventHasTime ? time : null));
            return count;
        });

        var result = Run("radio.lead_time=0.02");

        // An event with no time also condemns the next frame, if that has begun.
        var dropped = (int)result.Summary["events"]!["dropped_late_burst"]!;
        Assert.InRange(dropped, 1, eventHasTime ? 1 : 2);
        AssertLearned(result, dropped);
        Assert.InRange(leads[lateAt - 2], 20_000, 25_000);
        Assert.InRange(leads[^1], 30_000, 35_000);
    }

    [Fact]
    public void A_late_status_with_no_time_drops_the_frame_on_the_air_even_if_it_looks_whole()
    {
        Report(user, new([new(StreamEventKind.LateBurst)]), when: () => air.Now > MidRun);

        Assert.InRange((int)Run().Summary["events"]!["dropped_late_burst"]!, 1, 2);
    }

    [Fact]
    public void The_summary_is_saved_before_a_radio_is_released()
    {
        var saved = false;
        receiver.When(radio => radio.Dispose()).Do(_ => saved = File.Exists(folder["run/summary.json"]));

        Run("frames=3");

        Assert.True(saved);
    }

    [Fact]
    public void A_burst_cut_short_without_notice_is_never_learned_from()
    {
        var cut = false;
        OnTransmit((buffer, offset, count, time) =>
        {
            var cutNow = time >= MidRun && !cut;
            cut |= cutNow;
            air.Write(0, buffer, offset, cutNow ? count / 2 : count, time);
            return count;
        });

        var result = Run();

        AssertLearned(result, dropped: 1);
        Assert.Equal(1, (int)result.Summary["events"]!["dropped_inconsistent"]!);
    }

    [Fact]
    public void A_receiver_that_throws_leaves_a_whole_failed_folder_and_releases_every_radio()
    {
        Reconfigure(receiver).Receive(default!, default).ReturnsForAnyArgs(call => air.Now < MidRun ? air.Read(call.Arg<IqBuffer>(), 1000) : throw new IOException("USB transfer failed"));
        receiver.When(radio => radio.StopStreams()).Throw(new IOException("still gone"));

        var result = Run();

        AssertFailed(result, "base failed while receiving: USB transfer failed");
        Assert.InRange((int)result.Summary["frames"]!["used"]!, 20, 59);
        Assert.Equal((int)result.Summary["frames"]!["used"]! + 1, File.ReadAllLines(Path.Combine(result.Folder, "frames.csv")).Length);
    }

    [Theory]
    [InlineData(150, true)]
    [InlineData(55, false)]
    public void No_figure_counts_a_user_who_has_gone_off_the_air(int frames, bool leavesInFirstThird)
    {
        var room = new MockRadios(new Complex[,] { { 0.6, 0, 0 }, { 0, 0.15, 0.6 } }, NoiseDbfs);
        var radios = new Dictionary<string, IRadio> { ["base"] = room.Receiver("base"), ["phone"] = room.User("phone", 0), ["gone"] = room.User("gone", 2) };
        Reconfigure(radios["gone"]).Transmit(default!, 0, 0, 0, false, default).ReturnsForAnyArgs(call => call.Arg<long>() > MidRun
            ? call.ArgAt<int>(2)
            : room.Write(2, call.Arg<IqBuffer>(), call.ArgAt<int>(1), call.ArgAt<int>(2), call.Arg<long>()));

        var summary = Run(
            Options with { OpenRadio = request => radios[request.Name] }, $"frames={frames}", "user=[{ name = 'phone', antennas = 2 }, { name = 'gone' }]").ToSummary();

        Assert.Equal(Capacity, summary.Rate!.Value, tolerance: 0.03 * Capacity);
        Assert.Equal(Capacity, summary.Capacity!.Value, tolerance: 0.03 * Capacity);
        Assert.Equal(Capacity, summary.MeasuredRate!.Value, tolerance: 0.03 * Capacity);
        Assert.Equal(summary.Trials[0].Rate!.Value, summary.AchievedRate!.Value, tolerance: 0.03 * Capacity);
        if (leavesInFirstThird)
        {
            Assert.Equal(Capacity, summary.AchievedRate.Value, tolerance: 0.03 * Capacity);
        }

        Assert.Equal((false, 0), (summary.Users[1].OnAir, summary.Users[1].Rate));
        Assert.Contains(summary.Warnings, line => line.StartsWith("User \"gone\" was absent", StringComparison.Ordinal));
    }

    [Fact]
    public void A_transmitter_that_throws_fails_the_run()
    {
        OnTransmit((buffer, offset, count, time) => time < MidRun ? air.Write(0, buffer, offset, count, time) : throw new RadioException("phone: unplugged"));

        AssertFailed(Run(), "phone: unplugged");
    }

    [Fact]
    public void Endless_read_timeouts_fail_the_run_by_name()
    {
        Reconfigure(receiver).Receive(default!, default).ReturnsForAnyArgs(call => air.Now < MidRun ? air.Read(call.Arg<IqBuffer>(), 1000) : default);

        AssertFailed(Run(), "base: every read timed out");
    }

    [Fact]
    public void Endless_write_timeouts_fail_the_run_by_name()
    {
        OnTransmit((_, _, _, _) => 0);

        AssertFailed(Run(), "phone: every write timed out");
    }

    [Fact]
    public void A_learner_cannot_put_more_than_its_power_on_the_air()
    {
        ILearner Greedy(UplinkLayout layout)
        {
            var learner = Substitute.For<ILearner>();
            var q = new CovarianceProfile(layout);
            learner.Covariances.Returns(q);
            learner.WhenForAnyArgs(self => self.Update(default!)).Do(_ => q[0, 0][0, 0] = 2);
            return learner;
        }

        AssertFailed(Run(Options with { Learner = Greedy }), "infeasible covariance");
    }

    [Fact]
    public void Every_burst_starts_and_ends_with_zeros_and_stays_inside_full_scale_while_clipping_is_counted()
    {
        OnTransmit((buffer, offset, count, time) =>
        {
            for (var antenna = 0; antenna < buffer.Channels; antenna++)
            {
                Assert.Equal((default(Iq), default(Iq)), (buffer[antenna][0], buffer[antenna][count - 1]));
                Assert.Equal(0, IqMath.CountAtLimit(buffer[antenna], 1));
            }

            return air.Write(0, buffer, offset, count, time);
        });

        var result = Run("user.0.power_dbfs=-5", "frames=20");

        Assert.Equal(RunStatus.Completed, result.Status);
        Assert.InRange((long)result.Summary["clipped"]!["transmit"]!, 100, 5000);
    }

    [Fact]
    public void A_radio_that_is_not_simulated_is_never_started_without_consent()
    {
        user.Info.Returns(new RadioInfo("phone") { HasVirtualTime = true });

        Assert.Contains("--transmit", Assert.Throws<InputException>(() => Run()).Message, StringComparison.Ordinal);

        user.DidNotReceive().Start();
        user.Received().Dispose();
        Assert.False(Directory.Exists(folder["run"]));
    }

    [Fact]
    public void A_coerced_rate_is_used_and_a_default_gain_is_held_to_the_limits()
    {
        Reconfigure(receiver).Configure(default!).ReturnsForAnyArgs(call => call.Arg<RadioSettings>() with { SampleRateHz = 1.25e6 });
        Assert.Equal(1.25e6, (double)Run("frames=2").Summary["plan"]!["sample_rate"]!);
        user.Received().Configure(Arg.Is<RadioSettings>(settings => settings.SampleRateHz == 1.25e6));

        Reconfigure(user).Configure(default!).ReturnsForAnyArgs(call => call.Arg<RadioSettings>() with { Transmit = new([0, 1], 2.45e9) { GainDb = 70 } });
        var error = Assert.Throws<InputException>(() => Run(Options with { Folder = folder["second"] }, "limits.max_tx_gain_db=60"));
        Assert.Contains("phone: the transmit gain is 70 dB", error.Message, StringComparison.Ordinal);
    }

    public void Dispose() => folder.Dispose();

    private RunOptions Options => new(request => request.Name == "base" ? receiver : user) { Folder = folder["run"] };

    /// <summary>Keeps the substitute's present answer from running while a new one is set.</summary>
    private static IRadio Reconfigure(IRadio radio) => NSubstitute.Extensions.ConfigurationExtensions.Configure(radio);

    private static void Report(IRadio radio, Queue<StreamEvent> events, Func<bool> when) => radio.TryReadEvent(out _).ReturnsForAnyArgs(call =>
    {
        var any = events.Count > 0 && when();
        call[0] = any ? events.Dequeue() : default;
        return any;
    });

    private static void AssertLearned(RunResult result, int dropped)
    {
        Assert.True(result.Status == RunStatus.Completed, result.Error);
        Assert.Equal((60 - dropped, dropped), ((int)result.Summary["frames"]!["used"]!, (int)result.Summary["frames"]!["dropped"]!));
        Assert.Equal(Capacity, (double)result.Summary["rate"]!, tolerance: 0.03 * Capacity);
        Assert.InRange((double)result.Summary["users"]![0]!["covariance"]![0]!["re"]![0]![0]!, 0.98, 1);
    }

    private void AssertFailed(RunResult result, string message)
    {
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
        Assert.Equal("failed", (string?)JsonNode.Parse(File.ReadAllText(Path.Combine(result.Folder, "summary.json")))!["status"]);
        user.Received().StopStreams();
        user.Received().Dispose();
        receiver.Received().Dispose();
    }

    private void OnTransmit(Func<IqBuffer, int, int, long, int> transmit) => Reconfigure(user)
        .Transmit(default!, 0, 0, 0, false, default).ReturnsForAnyArgs(call => transmit(call.Arg<IqBuffer>(), call.ArgAt<int>(1), call.ArgAt<int>(2), call.Arg<long>()));

    private RunResult Run(params string[] settings) => Run(Options, settings);

    private RunResult Run(RunOptions options, params string[] settings) => ExperimentRunner.Run(
        ExperimentDocument.Parse("frames = 60\nreceiver = [{ name = 'base', antennas = 2 }]\nuser = [{ name = 'phone', antennas = 2 }]", folder["mock.toml"], settings),
        options);
}
