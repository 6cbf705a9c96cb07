using Testbed.Results.Sweeps;

namespace Testbed.Cli.Tests.Sweeps;

public sealed class SweepAxisTests
{
    [Theory]
    [InlineData("-10..10:5", "-10|-5|0|5|10")]
    [InlineData("0..0.4:0.1", "0|0.1|0.2|0.3|0.4")]
    [InlineData("3..1, 7", "3|2|1|7")]
    [InlineData("[0, 5]", "0|5")]
    [InlineData("1..6:2 MHz", "1000000|3000000|5000000")]
    [InlineData("1ms..2ms:0.5ms", "0.001|0.0015|0.002")]
    [InlineData("\"2.4 GHz\",915MHz,1e9", "2400000000|915000000|1000000000")]
    [InlineData("[0,1],[2,3]", "\"[0,1]\"|\"[2,3]\"")]
    [InlineData("packet-loss:rate=0.1,'a,b',=1+1", "packet-loss:rate=0.1|\"a,b\"|'=1+1")]
    [InlineData("../a.npy,../b.npy", "../a.npy|../b.npy")]
    public void Values_are_read_as_people_type_them(string values, string cells)
    {
        var axis = SweepAxis.Parse($"Some.Key = {values}");

        Assert.Equal(("some.key", cells), (axis.Key, string.Join('|', axis.Values.Select((_, index) => axis.Cell(index)))));
    }

    [Theory]
    [InlineData("key", "write KEY=VALUES")]
    [InlineData("key=1,,2", "empty")]
    [InlineData("key=0:5:10", "FIRST..LAST:STEP")]
    [InlineData("key=0..5:0", "step above zero")]
    [InlineData("key=1kHz..2MHz", "one unit")]
    [InlineData("key=1000,1 kHz", "twice")]
    [InlineData("key=0..1e14:1e-9", "limit of 10000")]
    [InlineData("key=0..1e99", "too large")]
    public void A_mistake_is_named(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => SweepAxis.Parse(text)).Message, StringComparison.Ordinal);
}
