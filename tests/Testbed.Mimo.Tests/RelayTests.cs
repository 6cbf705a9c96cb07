using Testbed.Threading;

namespace Testbed.Mimo.Tests;

public class RelayTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_step_is_handled_once_and_in_order(bool usesSpareCore)
    {
        var seen = new List<int>();
        var relay = new Relay(seen.Add, usesSpareCore);
        for (var round = 0; round < 2000; round++)
        {
            var steps = round % 23;
            seen.Clear();
            for (var step = 0; step < steps; step++)
            {
                relay.WaitFor(step - 2);
                Assert.InRange(seen.Count, step - 2, step);
                relay.Add();
            }

            relay.Finish();
            Assert.Equal(Enumerable.Range(0, steps), seen);
        }
    }

    [Fact]
    public void A_step_is_handled_while_its_owner_does_something_else()
    {
        using var handled = new ManualResetEventSlim();
        var relay = new Relay(_ => handled.Set(), usesSpareCore: true);

        relay.Add();

        Assert.True(handled.Wait(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken));
        relay.Finish();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_failure_reaches_the_owner_and_ends_only_its_own_round(bool usesSpareCore)
    {
        var seen = new List<int>();
        var relay = new Relay(step => seen.Add(10 / (1 - step)), usesSpareCore);
        relay.Add();
        relay.Add();
        relay.Add();

        Assert.Throws<DivideByZeroException>(relay.Finish);
        relay.Add();
        relay.Finish();

        Assert.Equal([10, 10], seen);
    }
}
