using Testbed.Dsp;
using Testbed.Radio;

namespace Testbed.Hardware.Tests.Contract;

/// <summary>What every radio that also transmits must do, shown on one whose transmit channels are cabled to its receive channels.</summary>
public abstract class RadioContract : ReceiveContract
{
    private const int Length = 3000;
    private const int MaxDelay = 100;
    private const long Lead = (long)(0.15 * RateHz);
    private static readonly RadioSettings Both = Receiver with { Transmit = Chain };

    [Theory]
    [InlineData(0.2f)]
    [InlineData(1.5f)]
    public void Bursts_sent_in_pieces_come_back_on_their_channels_at_their_times_and_never_wrap(float amplitude) => Undisturbed(Both, radio =>
    {
        var (burst, start) = (Burst(amplitude), radio.ReadClock() + Lead);
        const int Period = 9001;
        foreach (var time in new[] { start, start + Period })
        {
            Assert.Equal(1234, radio.Transmit(burst, 0, 1234, time, endsBurst: false, Timeout));
            Assert.Equal(Length - 1234, radio.Transmit(burst, 1234, Length - 1234, time + 1234, endsBurst: true, Timeout));
        }

        var heard = Listen(radio, start, Period + Length + MaxDelay);
        RequireNoEvents(radio);
        IqMath.Clamp(burst.All, 1);
        for (var channel = 0; channel < 2; channel++)
        {
            var (first, second) = (BestMatch(heard[channel], burst[channel]), BestMatch(heard[channel][Period..], burst[channel]));
            Assert.InRange(Math.Min(first.Likeness, second.Likeness), 0.9, 1.001);
            Assert.Equal(first.Delay, second.Delay);
            Assert.InRange(BestMatch(heard[channel], burst[1 - channel]).Likeness, 0, 0.3);
            Assert.InRange(IqMath.Energy(heard[channel].Slice(Length + 200, Length)), 0, 0.01 * IqMath.Energy(heard[channel][..Length]));
        }
    });

    [Theory]
    [InlineData(new[] { 0, 1 }, new[] { 1, 0 })]
    [InlineData(new[] { 1, 0 }, new[] { 0, 1 })]
    [InlineData(new[] { 0, 1 }, new[] { 1 })]
    public void The_first_buffer_is_the_first_channel_that_was_named(int[] receive, int[] transmit)
    {
        // A B210 needs as many channels each way, so it then receives on the one that transmits.
        using (var probe = Open())
        {
            receive = probe.Info.Hardware is "B210" or "b210" && transmit.Length == 1 ? transmit : receive;
        }

        Undisturbed(new(RateHz) { Receive = Chain with { Channels = receive }, Transmit = Chain with { Channels = transmit } }, radio =>
        {
            var burst = new IqBuffer(transmit.Length, Length);
            Burst(0.2f)[0].CopyTo(burst[0]);
            var start = radio.ReadClock() + Lead;
            radio.Transmit(burst, 0, Length, start, endsBurst: true, Timeout);

            var heard = Listen(radio, start, Length + MaxDelay, receive.Length);
            RequireNoEvents(radio);
            Assert.InRange(BestMatch(heard[Array.IndexOf(receive, transmit[0])], burst[0]).Likeness, 0.9, 1.001);
        });
    }

    [Fact]
    public void A_late_burst_is_reported_and_the_next_one_still_leaves() => Undisturbed(Both, radio =>
    {
        var (burst, now) = (Burst(0.2f), radio.ReadClock());
        radio.Transmit(burst, 0, Length, now - Length, endsBurst: true, Timeout);
        radio.Transmit(burst, 0, Length, now + Lead, endsBurst: true, Timeout);
        Require(radio.ReadClock() < now + (Lead * 2 / 3), "The second burst was written late too.");

        Assert.InRange(BestMatch(Listen(radio, now + Lead, Length + MaxDelay)[0], burst[0]).Likeness, 0.9, 1.001);
        Assert.Contains(StreamEventKind.LateBurst, Events(radio));
    });

    [Fact]
    public void A_radio_that_only_transmits_has_a_running_clock_and_takes_bursts_until_stopped() => Undisturbed(new(RateHz) { Transmit = new([1], 2.4e9) }, radio =>
    {
        var (burst, now) = (new IqBuffer(1, Length), radio.ReadClock());
        Assert.True(now > 0);
        Assert.Equal(Length, radio.Transmit(burst, 0, Length, now + Lead, endsBurst: true, Timeout));
        RequireNoEvents(radio);
        Assert.Throws<InvalidOperationException>(() => radio.Receive(burst, Timeout));
        radio.StopStreams();
        Assert.Throws<InvalidOperationException>(() => radio.Transmit(burst, 0, Length, now, endsBurst: true, Timeout));
    });

    [Fact]
    public void Transmitting_does_not_allocate() => Undisturbed(Both, radio =>
    {
        var (burst, time) = (Burst(1.5f), radio.ReadClock() + Lead);
        AssertNoAllocation(() =>
        {
            time += radio.Transmit(burst, 0, 2, time, endsBurst: false, Timeout);
            radio.TryReadEvent(out _);
        });
    });

    [Fact]
    public void Gain_and_port_are_read_back_and_values_out_of_range_are_refused()
    {
        using var radio = Open();
        var port = radio.Configure(Both).Transmit!.Port!;
        var actual = radio.Configure(Both with { Transmit = new([0, 1], 2.5e9) { GainDb = 21, Port = port.ToLowerInvariant() } });

        Assert.Equal((21, port), (actual.Transmit!.GainDb, actual.Transmit.Port));
        Assert.Equal(1e8, actual.Transmit.FrequencyHz - actual.Receive!.FrequencyHz, 20.0);
        RadioSettings[] impossible = [Both with { SampleRateHz = 1e10 }, Both with { Transmit = Chain with { GainDb = 200 } }, Both with { Transmit = Chain with { FrequencyHz = 1e12 } }];
        Assert.All(impossible, settings => Assert.Contains("outside the device's", Assert.Throws<InputException>(() => radio.Configure(settings)).Message));
    }

    [Fact]
    public async Task Stopping_does_not_disturb_a_thread_that_is_receiving()
    {
        using var radio = Open();
        radio.Configure(Receiver);
        radio.Start();
        var (buffer, isReading, isStopped) = (new IqBuffer(2, 512), new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), false);
        var reader = Task.Factory.StartNew(
            () =>
            {
                while (!Volatile.Read(ref isStopped))
                {
                    radio.Receive(buffer, Timeout);
                    isReading.TrySetResult();
                }

                return radio.Receive(buffer, Timeout).Count;
            },
            TaskCreationOptions.LongRunning);

        await Task.WhenAny(isReading.Task, reader);
        radio.StopStreams();
        Volatile.Write(ref isStopped, true);
        Assert.Equal(0, await reader);
    }

    /// <summary>Random symbols held for eight samples, so that a fraction of a sample's delay changes little.</summary>
    private static IqBuffer Burst(float amplitude)
    {
        var (burst, random) = (new IqBuffer(2, Length), new SeededRandom(1, "burst"));
        for (var i = 0; i < burst.All.Length; i += 8)
        {
            burst.All.Slice(i, 8).Fill(Iq.FromTurns(random.NextDouble()) * amplitude);
        }

        return burst;
    }

    private static IqBuffer Listen(IRadio radio, long start, int length, int channels = 2)
    {
        var heard = new IqBuffer(channels, length);
        var buffer = new IqBuffer(channels, radio.Info.ReadSamples);
        for (var next = start; next < start + length;)
        {
            var (count, time) = Next(radio, buffer);
            Require(time <= next, $"The samples from {next} to {time} were lost.");
            if (Math.Min(time + count, start + length) - next is > 0 and var wanted)
            {
                for (var channel = 0; channel < channels; channel++)
                {
                    buffer[channel].Slice((int)(next - time), (int)wanted).CopyTo(heard[channel][(int)(next - start)..]);
                }

                next += wanted;
            }
        }

        return heard;
    }

    private static (int Delay, double Likeness) BestMatch(ReadOnlySpan<Iq> heard, ReadOnlySpan<Iq> sent)
    {
        (int Delay, double Likeness) best = default;
        for (var delay = 0; delay < MaxDelay; delay++)
        {
            var window = heard.Slice(delay, sent.Length);
            var likeness = Math.Sqrt(IqMath.Correlate(window, sent).Power / IqMath.Energy(window) / IqMath.Energy(sent));
            best = likeness > best.Likeness ? (delay, likeness) : best;
        }

        return best;
    }

    private static List<StreamEventKind> Events(IRadio radio)
    {
        List<StreamEventKind> kinds = [];
        while (radio.TryReadEvent(out var next))
        {
            kinds.Add(next.Kind);
        }

        return kinds;
    }

    // A late start has been put right by the time that Start returns.
    private static void RequireNoEvents(IRadio radio)
    {
        var faults = Events(radio).FindAll(kind => kind != StreamEventKind.LateStart);
        Require(faults.Count == 0, $"The radio reported: {string.Join(", ", faults)}.");
    }
}
