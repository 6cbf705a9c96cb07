using System.Numerics;
using MathNet.Numerics;
using Testbed.Dsp;

namespace Testbed.Mimo.Tests.Dsp;

[Trait("Kind", "Kernel")]
public class SeededRandomTests
{
    [Fact]
    public void The_bits_are_those_of_SplitMix64()
    {
        var random = new SeededRandom(0UL);
        Assert.Equal([0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4], new[] { random.NextBits(), random.NextBits() });
    }

    [Fact]
    public void Each_Gaussian_sample_is_the_Box_Muller_transform_of_its_bits()
    {
        var source = new SeededRandom(1, "noise");
        foreach (var sample in new SeededRandom(1, "noise").Samples(20_001))
        {
            var bits = source.NextBits();
            var z = Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(((bits >> 24) + 0.5) / (1L << 40))), ((bits & 0x3FFFFF) + 0.5) / (1 << 22) * Math.PI / 2);
            var expected = new Complex((bits & (1 << 23)) == 0 ? z.Real : -z.Real, (bits & (1 << 22)) == 0 ? z.Imaginary : -z.Imaginary);
            Assert.InRange((sample - expected).Magnitude, 0, 1e-6 + (1e-7 / expected.Magnitude));
        }
    }

    [Fact]
    public void The_samples_have_the_same_bits_at_every_vector_width()
    {
        var hash = new SeededRandom(7, "noise").Samples(10_007).Aggregate(0UL, (sum, z) =>
            (((sum * 1_000_003) + BitConverter.SingleToUInt32Bits(z.I)) * 1_000_003) + BitConverter.SingleToUInt32Bits(z.Q));
        Assert.Equal(16839639161576626393, hash);
    }

    [Fact]
    public void Filling_in_pieces_gives_the_same_run()
    {
        var random = new SeededRandom(2, "noise");
        Assert.Equal(new SeededRandom(2, "noise").Samples(210), Enumerable.Range(0, 21).SelectMany(random.Samples));
    }

    [Fact]
    public void The_samples_are_circular_with_Gaussian_tails()
    {
        const int Count = 1 << 20;
        var x = new Iq[Count];
        new SeededRandom(3, "noise").FillGaussian(x, MathF.Sqrt(2));
        foreach (var sigmas in new[] { -1, 0, 1, 2, 3, 4 })
        {
            var expected = Count * SpecialFunctions.Erfc(sigmas / Math.Sqrt(2)) / 2;
            Assert.Equal(expected, x.Count(z => z.I > sigmas), 4 * Math.Sqrt(expected));
            Assert.Equal(expected, x.Count(z => -z.Q > sigmas), 4 * Math.Sqrt(expected));
        }

        Assert.Equal(0, x.Average(z => z.I * z.Q), 4 / Math.Sqrt(Count));
        Assert.InRange(((Complex)IqMath.Correlate(x.AsSpan(1), x)).Magnitude, 0, 8 * Math.Sqrt(Count));
    }
}
