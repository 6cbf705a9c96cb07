using Testbed.Modem.Adaptation;

namespace Testbed.Modem.Tests.Coding;

public class RateChoiceTests
{
    [Theory]
    [InlineData(1428, -11, 2)]
    [InlineData(1428, -4, 2)]
    [InlineData(1428, 2, 2)]
    [InlineData(1428, 9, 4)]
    [InlineData(1428, 15, 6)]
    [InlineData(1428, 23, 8)]
    [InlineData(200, 0, 2)]
    [InlineData(200, 16, 6)]
    public void The_chosen_rate_is_within_1_dB_of_where_the_decoder_fails(int symbols, double sinrDb, int bitsPerSymbol)
    {
        var (format, _) = RateChoice.Choose([sinrDb], symbols, marginDb: 0, share: 1);

        Assert.Equal(bitsPerSymbol, format.Modulation.BitsPerSymbol);
        Assert.InRange(Awgn.BlockErrorRate(format, sinrDb, blocks: 300), 0, 0.04);
        Assert.InRange(Awgn.BlockErrorRate(format, sinrDb - 1, blocks: 100), 0.08, 1);
    }

    [Theory]
    [InlineData(1428, -30)]
    [InlineData(1428, double.NegativeInfinity)]
    [InlineData(1428, double.NaN)]
    [InlineData(4, 40)]
    public void What_can_carry_nothing_gets_no_block(int symbols, double sinrDb) =>
        Assert.Equal(0, RateChoice.Choose([sinrDb], symbols, marginDb: 0, share: 1).Blocks);

    [Fact]
    public void A_long_stream_is_cut_into_blocks_that_the_graphs_can_hold()
    {
        for (var sinrDb = -14; sinrDb < 40; sinrDb++)
        {
            var (format, blocks) = RateChoice.Choose([sinrDb], 100_000, marginDb: 0, share: 1);

            Assert.InRange(blocks * format.Symbols, 100_000 - blocks, 100_000);
            Assert.InRange(format.MessageBits, 1000, format.Code.SystematicBits);
            Assert.InRange(format.CodeRate, 0, RateChoice.MaxCodeRate);
        }
    }
}
