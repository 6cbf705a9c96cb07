using Testbed.Modem.Coding;
using Testbed.Modem.Modulation;

namespace Testbed.Modem.Tests.Coding;

public class DecoderTests
{
    /// <summary>At one information bit for each symbol, Eb/N0 is the SNR. The CRC is not counted as information.</summary>
    [Theory]
    [InlineData(500, 1)]
    [InlineData(475, 2)]
    public void About_4000_bits_at_rate_one_half_lose_under_1_percent_at_1_point_6_dB(int bytes, int graph)
    {
        var format = new BlockFormat(Qam.Qpsk, 8 * bytes, bytes);

        Assert.Equal(graph, format.Code.Graph.Number);
        Assert.InRange(Awgn.BlockErrorRate(format, 1.6, blocks: 1000), 0, 0.01);
    }

    [Fact]
    public void Nothing_decodes_below_the_Shannon_limit() =>
        Assert.Equal(1, Awgn.BlockErrorRate(new(Qam.Qpsk, 4000, 500), -0.2, blocks: 50));

    [Fact]
    [Trait("Kind", "Kernel")]
    public void Every_lifting_of_both_graphs_corrects_errors()
    {
        HashSet<(int Graph, int Lifting)> seen = [];
        for (var bytes = 2; bytes <= BlockFormat.MaxBytes; bytes++)
        {
            var messageBits = (8 * bytes) + Crc24.Bits;
            foreach (var (rate, snrDb) in new[] { (0.2, 2.0), (0.75, 8.0) })
            {
                var format = new BlockFormat(Qam.Qpsk, (int)(messageBits / rate / 2), bytes);
                if (seen.Add((format.Code.Graph.Number, format.Code.Lifting)))
                {
                    Assert.True(Awgn.BlockErrorRate(format, snrDb, blocks: 1) == 0, $"{format.Code}");
                }
            }
        }

        Assert.InRange(seen.Count, 80, 102);
    }

    /// <summary>Near the threshold any difference in the arithmetic would change which blocks decode.</summary>
    [Fact]
    [Trait("Kind", "Kernel")]
    public void The_same_blocks_decode_at_every_vector_width() =>
        Assert.Equal(0.53, Awgn.BlockErrorRate(new(Qam.Qpsk, 600, 72), 0.7, blocks: 100));

    [Fact]
    public void Erasures_cost_only_their_share()
    {
        var format = new BlockFormat(Qam.WithBits(4), 1400, 350);

        Assert.Equal(0, Awgn.BlockErrorRate(format, 25, blocks: 20, erasedShare: 0.3));
        Assert.Equal(1, Awgn.BlockErrorRate(format, 25, blocks: 20, erasedShare: 0.55));
    }

    [Fact]
    public void A_block_that_is_all_erasures_does_not_pass_as_zeros() =>
        Assert.Equal(1, Awgn.BlockErrorRate(new(Qam.Qpsk, 1400, 100), 25, blocks: 3, erasedShare: 1));
}
