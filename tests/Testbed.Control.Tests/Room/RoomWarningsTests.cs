using Testbed.Air.Interference;
using Testbed.Control.Room;

namespace Testbed.Control.Tests.Room;

public sealed class RoomWarningsTests
{
    private static readonly RoomReport Busy = new() { Bursts = new(20, 0.2), SymbolsHit = 500, SymbolsHitShare = 0.05 };

    [Fact]
    public void Bursts_that_were_missed_are_not_said_to_be_left_out()
    {
        var warning = Assert.Single(RoomWarnings.OfInterference(Busy with { BurstsWereMissed = true }));

        Assert.Contains("were missed", warning, StringComparison.Ordinal);
        Assert.DoesNotContain("measured without", warning, StringComparison.Ordinal);
    }

    [Fact]
    public void Rare_bursts_are_not_said_to_take_no_time()
    {
        var warning = Assert.Single(RoomWarnings.OfInterference(Busy with { Bursts = new(20, 1e-4) }));

        Assert.Contains("under 0.1% of the time", warning, StringComparison.Ordinal);
    }
}
