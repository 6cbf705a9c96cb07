using Testbed.Dsp;
using Testbed.Modem.Coding;

namespace Testbed.Modem.Tests.Coding;

public class EncoderTests
{
    [Theory]
    [InlineData(1, 46, 68, 316)]
    [InlineData(2, 42, 52, 197)]
    public void Every_lifting_of_a_graph_meets_all_its_parity_equations(int number, int rows, int columns, int edges)
    {
        var graph = number == 1 ? BaseGraph.One : BaseGraph.Two;
        Assert.Equal((rows, columns, edges, 51), (graph.Rows, graph.Columns, graph.Edges, BaseGraph.Liftings.Count));
        var random = new SeededRandom(1, "parity");
        var shifts = new int[edges];
        foreach (var lifting in BaseGraph.Liftings)
        {
            var code = new LdpcCode(graph, lifting, graph.SystematicColumns * lifting, (columns - 2) * lifting);
            byte[] message = [.. Enumerable.Range(0, code.MessageBits).Select(_ => (byte)random.Next(2))];

            var codeword = new LdpcEncoder().Encode(code, message).ToArray();

            Assert.Equal(message, codeword[..message.Length]);
            graph.GetShifts(lifting, shifts);
            for (var check = 0; check < rows * lifting; check++)
            {
                var sum = 0;
                for (var edge = graph.FirstEdge(check / lifting); edge < graph.FirstEdge((check / lifting) + 1); edge++)
                {
                    sum ^= codeword[(graph.Column(edge) * lifting) + ((check + shifts[edge]) % lifting)];
                }

                Assert.Equal(0, sum);
            }
        }
    }

    /// <summary>The digests are of the pattern times the reference generator matrices in the tests of NVIDIA's Sionna.</summary>
    [Theory]
    [InlineData(64, 128, "9142e5cfdc337f90")]
    [InlineData(64, 160, "3daaa6d1d835bed4")]
    [InlineData(75, 210, "398a2cd025145435")]
    [InlineData(200, 220, "9a0228a124bdb713")]
    [InlineData(256, 412, "df30e21195a4dd95")]
    [InlineData(256, 480, "f7160016fc9c6ce8")]
    [InlineData(257, 871, "407edbfa36bb8c9d")]
    [InlineData(275, 510, "44e884ba3bf85dd0")]
    [InlineData(364, 547, "73998e763af08765")]
    [InlineData(562, 871, "c05336749c988049")]
    [InlineData(698, 878, "0da20911f4f35722")]
    [InlineData(784, 985, "048cf1a33822c9a9")]
    [InlineData(948, 1024, "ea906b2626f2943a")]
    [InlineData(1347, 1554, "d8579c30b9790ff3")]
    [InlineData(1487, 3554, "09ad1b7a0fbb8294")]
    [InlineData(2657, 3754, "08d0f0b90a3f3c19")]
    [InlineData(5478, 6045, "63708bb352769911")]
    [InlineData(5478, 7525, "12016998fad1ad38")]
    [InlineData(5781, 8962, "380eb08db30e2738")]
    [InlineData(5874, 10255, "ab6eb32b747a14de")]
    [InlineData(6479, 13235, "27cb2b69d7bad389")]
    [InlineData(7854, 9754, "9291bcc7439bee9e")]
    [InlineData(7854, 12354, "10a77d2b0cb24a7f")]
    [InlineData(8445, 18665, "dbed7db96d9947ff")]
    [InlineData(8446, 15874, "e9a7ea1d45075427")]
    [InlineData(8448, 12354, "82e07e02202e2e67")]
    [InlineData(8448, 23540, "120b3213dce09ad3")]
    [InlineData(8448, 25344, "7eb3f054ca68c9af")]
    public void Codewords_are_those_of_reference_generator_matrices(int messageBits, int sentBits, string digest) =>
        Assert.Equal(digest, Pattern.Digest(Send(messageBits, sentBits, bitsPerSymbol: 1)));

    /// <summary>The digests are of nrLDPCEncode and nrRateMatchLDPC in py3gpp. The first case repeats bits.</summary>
    [Theory]
    [InlineData(1000, 7000, 2, "1d092ca02d7c65e8")]
    [InlineData(2000, 4000, 4, "62e5fb2c56273336")]
    [InlineData(6000, 8400, 6, "573f656ed608ac11")]
    [InlineData(8400, 9600, 8, "7ce6ab09349e11d1")]
    public void Rate_matching_agrees_with_another_program(int messageBits, int sentBits, int bitsPerSymbol, string digest) =>
        Assert.Equal(digest, Pattern.Digest(Send(messageBits, sentBits, bitsPerSymbol)));

    /// <summary>The digests are of nrPRBS in py3gpp.</summary>
    [Theory]
    [InlineData(1u, "333799cea92cb614")]
    [InlineData(0x12345678u, "0788ef353276e8d9")]
    [InlineData(0x7FFFFFFFu, "30e378cbd76efd65")]
    public void The_scrambling_sequence_agrees_with_another_program(uint initial, string digest)
    {
        var bits = new byte[1000];

        Scrambler.Scramble(bits, initial);

        Assert.Equal(digest, Pattern.Digest(bits));
    }

    [Fact]
    public void The_CRC_has_the_published_check_value_of_CRC_24_LTE_A() => Assert.Equal(0xCDE703u, Crc24.Compute("123456789"u8));

    private static byte[] Send(int messageBits, int sentBits, int bitsPerSymbol)
    {
        var code = LdpcCode.For(messageBits, sentBits);
        var sent = new byte[sentBits];
        RateMatching.Match(code, new LdpcEncoder().Encode(code, Pattern.Bits(messageBits)), bitsPerSymbol, sent);
        return sent;
    }
}
