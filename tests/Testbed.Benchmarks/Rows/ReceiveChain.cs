using Testbed.Benchmarks.Harness;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;

namespace Testbed.Benchmarks.Rows;

/// <summary>From ci16 to a covariance: decode, strip the prefix, FFT, accumulate. Prefix samples count towards the rate.</summary>
internal sealed class ReceiveChain : IBenchmark
{
    private const int Size = 64, Prefix = 16, Symbol = Size + Prefix, Symbols = 64, RunSymbols = 16;

    public string Name => "chain";

    public int Order => 20;

    public IEnumerable<Row> Run() => [Compare(4), Compare(8), Compare(24)];

    /// <summary>Other benchmarks take the peer's figure from this row.</summary>
    public static Row Compare(int channels)
    {
        var random = new SeededRandom(1, "chain");
        short[] input = [.. Enumerable.Range(0, 2 * channels * Symbols * Symbol).Select(_ => (short)(3000 * random.NextGaussian()))];
        var (time, spectra) = (new IqBuffer(1, RunSymbols * Symbol), new IqBuffer(channels, RunSymbols * Size));
        var (fft, accumulator, mean) = (new Fft(Size), new CovarianceAccumulator(channels), new ComplexMatrix(channels, channels));
        void Work()
        {
            accumulator.Reset();
            for (var first = 0; first < Symbols; first += RunSymbols)
            {
                for (var channel = 0; channel < channels; channel++)
                {
                    var codes = input.AsSpan(2 * ((channel * Symbols) + first) * Symbol, 2 * time.Length);
                    IqMath.FromInt16(codes, time.All);
                    fft.Forward(time.All[Prefix..], Symbol, spectra[channel], Size, RunSymbols);
                }

                accumulator.Add(spectra.All, spectra.Length, spectra.Length);
            }

            accumulator.Mean(mean);
        }

        var (seconds, peer) = Peer.Race(Work, "chain", Peer.Bytes<short>(input), [channels, Symbols, Size, Prefix], Peer.BlasKernels);
        const double Millions = Symbols * Symbol / 1e6;
        return new($"Receive chain from ci16, N = {channels}", "MS/s", Millions / seconds, peer.Name, Millions / peer.Seconds, 1) { Difference = peer.DifferenceFrom(mean) };
    }
}
