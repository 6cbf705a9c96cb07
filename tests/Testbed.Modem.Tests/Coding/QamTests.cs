using Testbed.Dsp;
using Testbed.Modem.Adaptation;
using Testbed.Modem.Modulation;

namespace Testbed.Modem.Tests.Coding;

[Trait("Kind", "Kernel")]
public class QamTests
{
    /// <summary>The points are from nrSymbolModulate in py3gpp.</summary>
    [Theory]
    [InlineData(2, new[] { 1, -1, 1, -1, 1, 1, 1, 1 })]
    [InlineData(4, new[] { 1, -3, 1, 1, 1, -1, -1, 1 })]
    [InlineData(6, new[] { 3, -5, 3, 5, -1, 1, 1, 7 })]
    [InlineData(8, new[] { 5, -11, 3, -5, -7, -1, -3, 9 })]
    public void Points_agree_with_another_program_and_have_unit_power(int bitsPerSymbol, int[] expected)
    {
        var qam = Qam.WithBits(bitsPerSymbol);
        var symbols = new Iq[4];

        qam.Map(Pattern.Bits(4 * bitsPerSymbol), symbols);

        var scale = Math.Sqrt(2 * ((1 << bitsPerSymbol) - 1) / 3.0);
        Assert.Equal(expected, IqMath.Floats(symbols.AsSpan()).ToArray().Select(value => (int)Math.Round(value * scale)));
        Assert.Equal(1, Enumerable.Range(0, 1 << bitsPerSymbol).Average(label => qam.Point(label).Power), 1e-6);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(8)]
    public void Ratios_are_those_of_a_search_over_all_points(int bitsPerSymbol)
    {
        var qam = Qam.WithBits(bitsPerSymbol);
        var symbols = new Iq[101];
        new SeededRandom(1, "demap").FillGaussian(symbols, 1.5f);
        float[] sinrs = [.. Enumerable.Range(0, symbols.Length).Select(symbol => (float)(symbol % 7))];
        var ratios = new float[symbols.Length * bitsPerSymbol];

        qam.Demap(symbols, sinrs, ratios);

        for (var at = 0; at < ratios.Length; at++)
        {
            var (symbol, bit) = Math.DivRem(at, bitsPerSymbol);
            float Nearest(int value) => Enumerable.Range(0, 1 << bitsPerSymbol)
                .Where(label => ((label >> bit) & 1) == value)
                .Min(label => (symbols[symbol] - qam.Point(label)).Power);
            Assert.Equal(sinrs[symbol] * (Nearest(1) - Nearest(0)), ratios[at], 1e-3);
        }
    }

    [Fact]
    public void Mutual_information_meets_its_known_values()
    {
        // A rate-1/2 binary code needs an Eb/N0 of 0.187 dB, and at low SNR QPSK reaches the capacity.
        Assert.Equal(1, MutualInformation.Bits(Qam.Qpsk, 0.187), 2e-3);
        Assert.Equal(Math.Log2(1.001), MutualInformation.Bits(Qam.Qpsk, -30), 2e-5);
        foreach (var qam in Qam.All)
        {
            Assert.Equal(qam.BitsPerSymbol, MutualInformation.Bits(qam, 50), 1e-3);
            Assert.All(Enumerable.Range(-20, 50), db =>
                Assert.InRange(MutualInformation.Bits(qam, db), 0, 1.002 * Math.Log2(1 + Decibels.ToPower(db))));
        }
    }
}
