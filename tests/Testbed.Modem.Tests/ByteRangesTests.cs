using Testbed.Dsp;
using Testbed.Modem.Files;

namespace Testbed.Modem.Tests;

public class ByteRangesTests
{
    [Fact]
    public void Runs_hold_the_same_offsets_as_a_plain_set_and_never_touch()
    {
        var random = new SeededRandom(1, "ranges");
        var ranges = new ByteRanges(100);
        var expected = new SortedSet<int>(Enumerable.Range(0, 100));
        for (var step = 0; step < 2000; step++)
        {
            var start = random.Next(100);
            var length = random.Next(12);
            if (random.Next(2) == 0)
            {
                ranges.Add(start, start + length);
                expected.UnionWith(Enumerable.Range(start, length));
            }
            else
            {
                ranges.Remove(start, start + length);
                expected.ExceptWith(Enumerable.Range(start, length));
            }

            Assert.Equal(expected, ranges.Runs.SelectMany(run => Enumerable.Range(run.Start, run.End - run.Start)));
            Assert.All(ranges.Runs.Zip(ranges.Runs.Skip(1)), pair => Assert.True(pair.First.End < pair.Second.Start));
        }
    }
}
