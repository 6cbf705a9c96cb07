using NSubstitute;
using SoapySDRSharp;
using Testbed.Radio;
using static Testbed.Hardware.Tests.Quirks.FakeBench;

namespace Testbed.Hardware.Tests.Quirks;

/// <summary>A two-channel LimeSDR on the wall clock, whose channels get out of step if its stream is left idle.</summary>
public sealed class IdleLimeTests : IDisposable
{
    private const long Time = 5_400_000;
    private readonly FakeBench bench = new("lime");

    public IdleLimeTests() => bench.Device.HardwareInfo.Returns(new Dictionary<string, string> { ["simulated"] = "true", ["behaves_as"] = "lime" });

    public void Dispose() => bench.Dispose();

    [Fact]
    public void An_idle_transmitter_is_fed_with_zeros_that_have_no_time()
    {
        using SemaphoreSlim written = new(0);
        bench.Tx.OnWrite = _ => written.Release();
        var radio = bench.Started(Both);
        Assert.All([1, 2, 3], _ => Assert.True(written.Wait(TimeSpan.FromSeconds(20))));
        radio.StopStreams();

        Assert.All(bench.Tx.Writes, write => Assert.Equal(StreamFlags.EndBurst, write.Flags));
        Assert.All(bench.Tx.Writes, write => Assert.Equal(new Iq[16], write.Samples));
    }

    [Fact]
    public void After_a_stall_the_transmitter_is_restarted_before_its_next_burst_and_the_lost_queue_is_reported()
    {
        bench.Tx.OnWrite = flags =>
        {
            if (flags.HasFlag(StreamFlags.HasTime))
            {
                bench.Calls.Add("burst");
                Thread.Sleep(120);
            }
        };
        var (radio, burst) = (bench.Started(Both), new IqBuffer(2, 5));
        radio.Transmit(burst, 0, 5, Time, endsBurst: true, TimeSpan.Zero);
        radio.Transmit(burst, 0, 5, Time + 100, endsBurst: true, TimeSpan.Zero);
        bench.NowNs = 1000 * (Time + 1000);
        radio.StopStreams();

        Assert.Equal(["burst", "deactivate tx", "activate tx"], bench.Calls.SkipWhile(call => call != "burst").Take(3));
        Assert.Contains(new(StreamEventKind.LateBurst), bench.Events());
    }
}
