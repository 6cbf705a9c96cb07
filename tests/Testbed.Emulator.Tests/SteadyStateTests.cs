using SoapySDRSharp;
using Testbed.Emulator.Tests.Rig;
using static Testbed.Emulator.Tests.Rig.Signals;

namespace Testbed.Emulator.Tests;

public class SteadyStateTests
{
    [Theory]
    [InlineData("emulator.profile=ideal", "emulator.fading=block")]
    [InlineData("emulator.profile=b210", "emulator.channel=epa", "emulator.speed_mps=3", "emulator.noise_correlation=0.3")]
    [InlineData("emulator.profile=limesdr", "emulator.faults=silent-drop;channel-slip;held-sample")]
    public void Frames_allocate_nothing_once_the_buffers_have_grown(params string[] settings)
    {
        var bench = new Bench([.. settings, "emulator.max_cfo_hz=5000", "emulator.max_delay_samples=100"]);
        var (receiver, user) = (bench.Start("rx0"), bench.Start("user0"));
        var (burst, truth, time, allocated) = (Noise(bench.Scene.FrameSamples), bench.Channel(), receiver.Soon, 0L);
        var offset = bench.OnClockOf("user0", time) - time;

        for (var frame = 0; frame < 600; frame++, time += 5000)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var (mask, flags, timeNs) = (0UL, StreamFlags.None, 0L);
            user.Send(burst, time + 10_000 + offset);
            user.Tx.ReadStatus(ref mask, ref flags, ref timeNs, 0);
            receiver.SkipTo(time + 5000);
            bench.Truth.Channel(time, user.Now % 1000, truth);
            allocated += frame < 300 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    [Fact]
    public void A_listener_that_is_never_read_does_not_keep_samples_for_ever_and_learns_of_the_loss()
    {
        var bench = new Bench("emulator.cabling=loopback");
        var (driver, idle) = (bench.Start("rx0"), bench.Start("user0"));
        var (burst, allocated) = (Noise(50_000), 0L);

        for (var round = 0; round < 150; round++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            idle.Send(burst, idle.Soon);
            allocated += round < 100 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
            driver.CaptureOnly(driver.Soon + 55_000, 1);
        }

        Assert.InRange(allocated, 0, 100_000);
        Assert.Equal(StreamError.Overflow, idle.Read(burst).Result);
    }
}
