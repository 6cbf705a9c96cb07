namespace Testbed.Hardware.Tests.Boards;

/// <summary>LimeSuite lives through an unplugged board, and says little or far too much.</summary>
public sealed class LimeMishaps
{
    private const string LongRun = Bench.Run + " --set frames=20000";

    [Fact]
    public void An_unplugged_user_is_named_and_its_drivers_flood_is_thinned_out()
    {
        using var bench = new Bench("lime");
        var result = bench.Disturb(LongRun, bench.Unplug(2, "error"));

        bench.AssertFailedWhole(result, "user0: .*unplugged");
        Assert.InRange(result.Error.Count('\n'), 1, 200);
        Assert.InRange(new FileInfo(bench.Folder[$"{Bench.RunFolder}/log.jsonl"]).Length, 1, 200_000);
    }
}
