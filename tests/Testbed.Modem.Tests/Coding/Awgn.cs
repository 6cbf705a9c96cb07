using Testbed.Dsp;
using Testbed.Modem.Coding;

namespace Testbed.Modem.Tests.Coding;

/// <summary>Random blocks over white Gaussian noise.</summary>
internal static class Awgn
{
    /// <summary>The share of blocks that fail their CRC. A block that passes must be the one that was sent.</summary>
    public static double BlockErrorRate(BlockFormat format, double sinrDb, int blocks, double erasedShare = 0)
    {
        var random = new SeededRandom(1, "awgn");
        var encoder = new BlockEncoder(format.Symbols);
        var decoder = new BlockDecoder(format.Symbols);
        var sent = new byte[format.Bytes];
        var decoded = new byte[format.Bytes];
        var symbols = new Iq[format.Symbols];
        var noise = new Iq[format.Symbols];
        var sinrs = new float[format.Symbols];
        var errors = 0;
        for (var block = 0u; block < blocks; block++)
        {
            foreach (ref var value in sent.AsSpan())
            {
                value = (byte)random.NextBits();
            }

            encoder.Encode(format, sent, block, symbols);
            random.FillGaussian(noise);
            IqMath.AddScaled(noise, new((float)Decibels.ToAmplitude(-sinrDb), 0), symbols);
            sinrs.AsSpan().Fill((float)Decibels.ToPower(sinrDb));
            for (var symbol = 0; erasedShare > 0 && symbol < symbols.Length; symbol++)
            {
                if (random.NextDouble() < erasedShare)
                {
                    symbols[symbol] = noise[symbol] * 100;
                    sinrs[symbol] = 0;
                }
            }

            if (decoder.TryDecode(format, symbols, sinrs, block, decoded))
            {
                Assert.True(sent.AsSpan().SequenceEqual(decoded), "A wrong block passed its CRC.");
            }
            else
            {
                errors++;
            }
        }

        return (double)errors / blocks;
    }
}
