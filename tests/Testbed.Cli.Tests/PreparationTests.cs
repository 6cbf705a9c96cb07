using Testbed.Running;

namespace Testbed.Cli.Tests;

public sealed class PreparationTests
{
    /// <summary>A run would not notice if it broke. Each of two streams has half of −20 dBFS on 52 of 64 bins, over noise of −40 dBFS.</summary>
    [Fact]
    public void The_made_up_frame_is_received_at_its_rate() =>
        Assert.Equal(2 * Math.Log2(1 + (50.0 * 64 / 52)), Preparation.Run(), tolerance: 0.3);
}
