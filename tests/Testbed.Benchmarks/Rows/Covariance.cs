using Testbed.Benchmarks.Harness;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;

namespace Testbed.Benchmarks.Rows;

/// <summary>The sample covariance of one block, in samples per second on each channel.</summary>
internal sealed class Covariance : IBenchmark
{
    private const int Block = 4096;

    public string Name => "covariance";

    public int Order => 10;

    public static (Action Work, IqBuffer Samples, ComplexMatrix Mean) Prepare(int channels, int count)
    {
        var (samples, accumulator, mean) = (new IqBuffer(channels, count), new CovarianceAccumulator(channels), new ComplexMatrix(channels, channels));
        new SeededRandom(1, "covariance").FillGaussian(samples.All);
        return (Work, samples, mean);

        void Work()
        {
            accumulator.Reset();
            accumulator.Add(samples.All, count, count);
            accumulator.Mean(mean);
        }
    }

    public IEnumerable<Row> Run() => [Compare(4, 3), Compare(8, 2), Compare(24, 1.2), Compare(64, 1)];

    private static Row Compare(int channels, double target)
    {
        var (work, samples, mean) = Prepare(channels, Block);
        var (seconds, peer) = Peer.Race(work, "covariance", Peer.Bytes<Iq>(samples.All), [channels, Block], Peer.BlasKernels);
        return new($"Covariance, N = {channels}", "MS/s", Block / seconds / 1e6, peer.Name, Block / peer.Seconds / 1e6, target) { Difference = peer.DifferenceFrom(mean) };
    }
}
