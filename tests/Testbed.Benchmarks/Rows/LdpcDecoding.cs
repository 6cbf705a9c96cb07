using System.Runtime.InteropServices;
using Testbed.Benchmarks.Harness;
using Testbed.Dsp;
using Testbed.Modem.Coding;

namespace Testbed.Benchmarks.Rows;

/// <summary>
/// The LDPC decoder beside IT++'s, on the same matrix and the same noisy blocks, in information bits per second.
/// IT++ gets the fewest iterations at which it loses no more blocks than we do.
/// </summary>
internal sealed class LdpcDecoding : IBenchmark
{
    private const int Blocks = 200;

    /// <summary>Stands for the filler's infinite ratio, which IT++ cannot hold.</summary>
    private const float Certain = 1000;

    public string Name => "ldpc";

    public int Order => 60;

    public IEnumerable<Row> Run() => [Compare(4000, 8000, 0.85), Compare(4000, 8000, 1.6), Compare(1000, 5000, 0.2)];

    private static Row Compare(int informationBits, int sentBits, double ebN0Db)
    {
        var code = LdpcCode.For(informationBits + Crc24.Bits, sentBits);
        var random = new SeededRandom(1, "ldpc");
        var esN0 = Decibels.ToPower(ebN0Db) * informationBits / sentBits;
        var blocks = Enumerable.Range(0, Blocks).Select(_ => NoisyBlock(code, esN0, random)).ToArray();
        var decoder = new LdpcDecoder();
        var message = new byte[code.MessageBits / 8];
        int CountErrors() => blocks.Count(block => !decoder.TryDecode(code, block.Ratios, message));

        var errors = CountErrors();
        var input = Edges(code);
        var edges = input.Count / 2;
        foreach (var (ratios, bits) in blocks)
        {
            input.AddRange(ratios.Select(ratio => Math.Min(ratio, Certain)));
            input.AddRange(bits.Select(bit => (float)bit));
        }

        double[] numbers = [code.UsedRows * code.Lifting, code.UsedColumns * code.Lifting, edges, code.MessageBits, Blocks, errors];
        var (seconds, peer) = Peer.Race(() => CountErrors(), "ldpc", Peer.Bytes<float>(CollectionsMarshal.AsSpan(input)), numbers, [null]);
        var peerErrors = peer.Result[0].Real;
        var megabits = informationBits * Blocks / 1e6;
        var work = $"LDPC, {informationBits} of {sentBits} bits, {ebN0Db:0.0#} dB: {errors} lost";
        var name = $"{peer.Name}, {peer.Result[1].Real} iterations: {peerErrors} of {Blocks} lost";
        return new(work, "Mbit/s", megabits / seconds, name, megabits / peer.Seconds, 10)
        {
            Difference = Math.Abs(errors - peerErrors) / Blocks,
            Tolerance = 0.02,
        };
    }

    private static (float[] Ratios, byte[] Bits) NoisyBlock(LdpcCode code, double esN0, SeededRandom random)
    {
        byte[] message = [.. Enumerable.Range(0, code.MessageBits / 8).Select(_ => (byte)random.NextBits())];
        Crc24.Attach(message);
        byte[] bits = [.. Enumerable.Range(0, code.MessageBits).Select(bit => (byte)((message[bit / 8] >> (7 - (bit % 8))) & 1))];
        var sent = new byte[code.SentBits];
        RateMatching.Match(code, new LdpcEncoder().Encode(code, bits), 1, sent);
        float[] received = [.. sent.Select(bit => (float)(4 * esN0 * (1 - (2 * bit) + (random.NextGaussian() / Math.Sqrt(2 * esN0)))))];
        var ratios = new float[code.UsedColumns * code.Lifting];
        RateMatching.Recover(code, received, 1, ratios);
        return (ratios, bits);
    }

    /// <summary>The check and the bit of each 1 in the parity matrix.</summary>
    private static List<float> Edges(LdpcCode code)
    {
        var shifts = new int[code.Graph.Edges];
        code.Graph.GetShifts(code.Lifting, shifts);
        List<float> edges = [];
        for (var check = 0; check < code.UsedRows * code.Lifting; check++)
        {
            var row = check / code.Lifting;
            for (var edge = code.Graph.FirstEdge(row); edge < code.Graph.FirstEdge(row + 1); edge++)
            {
                edges.Add(check);
                edges.Add((code.Graph.Column(edge) * code.Lifting) + ((check + shifts[edge]) % code.Lifting));
            }
        }

        return edges;
    }
}
