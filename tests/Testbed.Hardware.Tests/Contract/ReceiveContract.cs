using Testbed.Radio;

namespace Testbed.Hardware.Tests.Contract;

/// <summary>What every two-channel radio that receives must do.</summary>
public abstract class ReceiveContract
{
    private protected const double RateHz = 200e3;
    private protected static readonly TimeSpan Timeout = TimeSpan.FromMilliseconds(500);
    private protected static readonly ChainSettings Chain = new([0, 1], 2.4e9);
    private protected static readonly RadioSettings Receiver = new(RateHz) { Receive = Chain };

    // Half of what a B210's buffers hold at this rate, the least slack that any subject has.
    private static readonly TimeSpan HarmfulStall = TimeSpan.FromMilliseconds(40);

    private protected virtual bool IsSimulated => true;

    [Fact]
    public void Settings_are_read_back()
    {
        using var radio = Open();
        var actual = radio.Configure(Receiver);

        Assert.Equal(RateHz, actual.SampleRateHz);
        Assert.Equal([0, 1], actual.Receive!.Channels);
        Assert.Equal(2.4e9, actual.Receive.FrequencyHz, 10.0);
        Assert.Null(actual.Transmit);
        Assert.Equal(IsSimulated, radio.Info.IsSimulated);
    }

    [Fact]
    public void A_channel_that_does_not_exist_is_refused_with_the_count()
    {
        using var radio = Open();
        var message = Assert.Throws<InputException>(() => radio.Configure(Receiver with { Receive = new([0, 2], 2.4e9) })).Message;
        Assert.Matches("no receive channel 2: the .* has 2", message);
        Assert.StartsWith(radio.Info.Name, message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(97)]
    public void Each_read_starts_where_the_last_ended_and_the_clock_keeps_up(int shortLength) => Undisturbed(Receiver, radio =>
    {
        var buffer = new IqBuffer(2, shortLength > 0 ? shortLength : radio.Info.ReadSamples);
        var first = Next(radio, buffer);
        var end = first.Time + first.Count;
        while (end < first.Time + 8000)
        {
            var read = Next(radio, buffer);
            Assert.InRange(read.Time, end, long.MaxValue);
            Require(read.Time == end, $"A read starts at {read.Time}, and the last ended at {end}.");
            Assert.InRange(read.Count, 1, buffer.Length);
            end += read.Count;
        }

        Assert.InRange(radio.ReadClock(), end - 2500, end + (radio.Info.HasVirtualTime ? 2500 : (long)(60 * RateHz)));
    });

    [Fact]
    public void It_stops_harmlessly_and_can_be_configured_and_started_again()
    {
        using var radio = Open();
        IqBuffer pair = new(2, 512), single = new(1, 512);
        radio.StopStreams();
        Assert.Throws<InvalidOperationException>(radio.Start);
        radio.Configure(Receiver);
        Assert.Throws<InvalidOperationException>(() => radio.Receive(pair, Timeout));

        for (var round = 0; round < 2; round++)
        {
            radio.Start();
            Next(radio, pair);
            radio.StopStreams();
            radio.StopStreams();
            Assert.Equal(0, radio.Receive(pair, Timeout).Count);
        }

        radio.Configure(Receiver with { Receive = new([1], 2.4e9) });
        radio.Start();
        Assert.Contains(single[0][..Next(radio, single).Count].ToArray(), sample => sample != default);
        Assert.ThrowsAny<ArgumentException>(() => radio.Receive(pair, Timeout));
    }

    [Fact]
    public void Receiving_does_not_allocate() => Undisturbed(Receiver, radio =>
    {
        var buffer = new IqBuffer(2, 256);
        AssertNoAllocation(() =>
        {
            radio.Receive(buffer, Timeout);
            radio.TryReadEvent(out _);
        });
    });

    private protected abstract IRadio Open();

    private protected static SampleBlock Next(IRadio radio, IqBuffer buffer)
    {
        // A radio that has fallen silent throws.
        while (true)
        {
            if (radio.Receive(buffer, Timeout) is { Count: > 0 } read)
            {
                return read;
            }
        }
    }

    private protected static void AssertNoAllocation(Action step)
    {
        long before = 0;
        for (var i = 0; i < 60; i++)
        {
            before = i == 30 ? GC.GetAllocatedBytesForCurrentThread() : before;
            step();
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    /// <summary>Asserts that nothing was lost or late. Only this may be put down to the host; a wrong answer takes an Assert.</summary>
    private protected static void Require(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new TimeoutException(otherwise);
        }
    }

    /// <summary>Runs a test on a started radio. A loss gets a further try only if the host was measured to stall.</summary>
    private protected void Undisturbed(RadioSettings settings, Action<IRadio> test)
    {
        for (var attempt = 1; ; attempt++)
        {
            using var radio = Open();
            radio.Configure(settings);
            using var meter = new StallMeter();
            radio.Start();
            try
            {
                test(radio);
                return;
            }
            catch (TimeoutException error) when (!radio.Info.HasVirtualTime && meter.Stall > HarmfulStall && attempt < 8)
            {
                TestContext.Current.AddWarning($"Tried again after a stall of {meter.Stall.TotalMilliseconds:0} ms: {error.Message}");
            }
        }
    }
}
