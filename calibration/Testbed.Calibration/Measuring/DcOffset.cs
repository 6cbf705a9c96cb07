using System.Numerics;

namespace Testbed.Calibration.Measuring;

/// <summary>The mean of some samples. Its uncertainty comes from the scatter of block means, and so covers drift too.</summary>
internal static class DcOffset
{
    public const int MinSamples = 16 * Blocks;
    private const int Blocks = 64;

    public static ComplexEstimate Of(ReadOnlySpan<Iq> samples)
    {
        var sum = new RatioSum();
        var size = samples.Length / Blocks;
        for (var block = 0; block < Blocks; block++)
        {
            var total = Complex.Zero;
            foreach (var sample in samples.Slice(block * size, size))
            {
                total += sample;
            }

            sum.Add(total, size);
        }

        return sum.Ratio;
    }
}
