using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Radio.Pipeline;

namespace Testbed.Air.Receiver;

/// <summary>Reads runs of OFDM symbols: counts clipping, applies the chain corrections, strips the prefix and transforms.</summary>
internal sealed class SymbolReader
{
    private const float ClipLevel = 0.999f;
    private readonly FramePlan plan;
    private readonly IReadOnlyList<ChainCorrection> chains;
    private readonly Iq[]?[] responses;
    private readonly IqBuffer samples;
    private readonly Fft fft;
    private readonly Iq[] bins;

    public SymbolReader(FramePlan plan, IReadOnlyList<ChainCorrection> chains)
    {
        (this.plan, this.chains) = (plan, chains);
        MostSymbols = Math.Max(16, plan.Pilots * plan.UserAntennas.Max());
        samples = new(plan.ReceiveAntennas, MostSymbols * plan.SymbolSamples);
        Spectra = new(plan.ReceiveAntennas, MostSymbols * plan.ActiveSubcarriers);
        fft = new(plan.FftSize);
        bins = new Iq[MostSymbols * plan.FftSize];
        responses = [.. chains.Select(chain => chain.IsFlat
            ? null
            : Enumerable.Range(0, plan.ActiveSubcarriers).Select(subcarrier => chain.Response((double)plan.Frequency(subcarrier) / plan.FftSize)).ToArray())];
    }

    /// <summary>The longest run that one read can take.</summary>
    public int MostSymbols { get; }

    /// <summary>For each antenna, the active subcarriers of each symbol of the last read.</summary>
    public IqBuffer Spectra { get; }

    /// <summary>Samples at full scale since this was last set to zero.</summary>
    public int Clipped { get; set; }

    /// <summary>False if samples were lost.</summary>
    public bool Read(ISampleSource source, long frameStart, int firstSymbol, int symbols)
    {
        var count = symbols * plan.SymbolSamples;
        if (!source.Read(frameStart + (firstSymbol * plan.SymbolSamples), count, samples))
        {
            return false;
        }

        var (size, active, half) = (plan.FftSize, plan.ActiveSubcarriers, plan.ActiveSubcarriers / 2);
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            var run = samples[antenna][..count];
            Clipped += IqMath.CountAtLimit(run, ClipLevel);
            chains[antenna].CorrectReceived(run);
            fft.Forward(run[plan.WindowOffset..], plan.SymbolSamples, bins, size, symbols);
            for (var symbol = 0; symbol < symbols; symbol++)
            {
                var spectrum = Spectra[antenna].Slice(symbol * active, active);
                bins.AsSpan((symbol * size) + size - half, half).CopyTo(spectrum);
                bins.AsSpan((symbol * size) + 1, half).CopyTo(spectrum[half..]);
                if (responses[antenna] is { } response)
                {
                    IqMath.Multiply(spectrum, response, spectrum);
                }
            }
        }

        return true;
    }

    /// <summary>Adds the power in every bin, the unused ones too, of the first symbol of the last read.</summary>
    public void AddTo(WelchSpectrum spectrum)
    {
        var antenna = (int)(spectrum.Segments % plan.ReceiveAntennas);
        spectrum.Add(samples[antenna].Slice(plan.WindowOffset, plan.FftSize));
    }
}
