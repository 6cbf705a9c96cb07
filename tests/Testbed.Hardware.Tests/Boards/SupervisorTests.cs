namespace Testbed.Hardware.Tests.Boards;

/// <summary>Signals reach the process that drives the radios, and a driver that hangs does not keep it.</summary>
public sealed class SupervisorTests
{
    private const string LongRun = Bench.Run + " --set frames=20000";

    [Theory]
    [InlineData("b210", "TERM", 130)]
    [InlineData("lime", "KILL", 137)]
    public void Whatever_ends_the_command_leaves_nothing_transmitting_and_a_whole_run(string kind, string signal, int exitCode)
    {
        using var bench = new Bench(kind);
        var result = bench.Disturb(LongRun, () => bench.Signal(signal));

        Assert.Equal(exitCode, result.ExitCode);
        Assert.Equal("interrupted", (string?)result.Json["status"]);
        Assert.True(File.Exists(bench.Folder[$"{Bench.RunFolder}/report.html"]));
        bench.AssertReleased();
    }

    [Fact]
    public void A_driver_that_hangs_is_named_and_the_run_is_finished()
    {
        using var bench = new Bench("b210");
        bench.AssertFailedWhole(bench.Disturb(LongRun, bench.Unplug(2, "hang")), "driver of (rx0|user0) hung .*may still be emitting");
    }
}
