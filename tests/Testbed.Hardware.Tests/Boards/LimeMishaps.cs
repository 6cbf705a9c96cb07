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

    [Fact]
    public void A_user_who_leaves_the_air_is_named_and_in_no_figure()
    {
        using var bench = new Bench("lime", users: 2);
        var result = bench.Disturb(Bench.Run + " --set frames=700", bench.Unplug(3, "antennas")).Succeeded();

        var summary = result.Json;
        Assert.Contains("The score leaves out what was unplugged: user1.", result.Error);
        Assert.InRange((int)summary["users"]![1]!["frames_absent"]!, 100, 700);
        Assert.InRange((double)summary["rate"]! / (double)bench.Truth["rate"]!, 0.95, 1.05);
        Assert.InRange((double)summary["capacity"]! / (double)bench.Truth["capacity"]!, 0.95, 1.05);
        Assert.Equal((double)bench.Truth["gain_share"]!, (double)summary["gain_share"]!, 0.02);
        Assert.Contains(summary["warnings"]!.AsArray(), warning => ((string)warning!).Contains("user1"));
    }
}
