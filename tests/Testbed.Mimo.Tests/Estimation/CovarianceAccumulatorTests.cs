using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Testbed.Dsp;
using Testbed.Mimo.Estimation;

namespace Testbed.Mimo.Tests.Estimation;

public class CovarianceAccumulatorTests
{
    [Theory]
    [Trait("Kind", "Kernel")]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(7)]
    [InlineData(13)]
    public void It_agrees_with_MathNet_at_odd_lengths(int channels)
    {
        var accumulator = new CovarianceAccumulator(channels);
        var mean = new ComplexMatrix(channels, channels);
        foreach (var count in new[] { 1, 7, 8, 33, 1031, 3997 })
        {
            var stride = count + 3;
            var samples = new SeededRandom(count, "covariance").Samples(channels * stride);
            var y = Matrix<Complex>.Build.Dense(channels, count, (c, n) => samples[(c * stride) + n]);

            accumulator.Reset();
            accumulator.Add(samples, stride, count / 3);
            accumulator.Add(samples.AsSpan(count / 3), stride, count - (count / 3));
            accumulator.Mean(mean);

            Assert.Equal(count, accumulator.Count);
            Oracle.AssertClose(y.ConjugateTransposeAndMultiply(y) / count, mean, 1e-6);
        }
    }

    [Fact]
    public void It_stays_accurate_over_a_billion_samples()
    {
        // A constant offset makes every term add the same way, which is what stalls a single-precision sum.
        const int Block = 1 << 14;
        var samples = new SeededRandom(1, "covariance").Samples(2 * Block).Select(z => z + new Iq(3, 1)).ToArray();
        var y = Matrix<Complex>.Build.Dense(2, Block, (c, n) => samples[(c * Block) + n]);
        var accumulator = new CovarianceAccumulator(2);
        while (accumulator.Count < 1_000_000_000)
        {
            accumulator.Add(samples, Block, Block);
        }

        var mean = new ComplexMatrix(2, 2);
        accumulator.Mean(mean);
        Oracle.AssertClose(y.ConjugateTransposeAndMultiply(y) / Block, mean, 2e-7);
    }

    [Fact]
    public void A_span_too_short_for_its_channels_is_refused() =>
        Assert.Throws<ArgumentOutOfRangeException>(() => new CovarianceAccumulator(3).Add(new Iq[29], 10, 10));
}
