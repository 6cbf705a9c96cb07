using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Dsp;
using Testbed.Radio.Pipeline;

namespace Testbed.Air.Receiver;

/// <summary>Reads runs of OFDM symbols: counts clipping, applies the chain corrections, cancels tones and transforms.</summary>
internal sealed class SymbolReader
{
    /// <summary>Longer parts of a frame are read in equal runs of no more than this, which stay in the cache.</summary>
    public const int MaxRunSymbols = 16;

    private const float ClipLevel = 0.999f;

    private readonly FramePlan plan;
    private readonly IReadOnlyList<ChainCorrection> chains;
    private readonly LeakageCanceller leakage;
    private readonly Iq[][] responses;
    private readonly Iq[] flat;
    private readonly Iq[] scaledResponse;
    private readonly IqBuffer samples;
    private readonly Fft fft;
    private readonly IqBuffer bins;
    private readonly int[] clippedInWindow;

    public SymbolReader(FramePlan plan, IReadOnlyList<ChainCorrection> chains, LeakageCanceller leakage)
    {
        this.leakage = leakage;
        this.plan = plan;
        this.chains = chains;
        var firstRun = RunLength(plan.SilenceSymbols);
        samples = new(plan.ReceiveAntennas, MaxRunSymbols * plan.SymbolSamples);
        SilenceSamples = new(plan.ReceiveAntennas, firstRun * plan.SymbolSamples);
        Canceller = new(plan, firstRun, MaxRunSymbols);
        fft = new(plan.FftSize);
        bins = new(MaxRunSymbols, plan.FftSize);
        clippedInWindow = new int[plan.FirstDataSymbol + plan.DataSymbols];
        flat = Responses(ChainCorrection.None);
        scaledResponse = new Iq[plan.ActiveSubcarriers];
        responses = [.. chains.Select(Responses)];
    }

    public ToneCanceller Canceller { get; }

    /// <summary>The first run of the last silence, corrected and without its tones.</summary>
    public IqBuffer SilenceSamples { get; }

    public int LastRunSymbols { get; private set; }

    /// <summary>The samples of this frame that were at full scale.</summary>
    public int Clipped { get; private set; }

    /// <summary>Those of them that lay in the FFT window of each symbol of the frame.</summary>
    public ReadOnlySpan<int> ClippedInWindow => clippedInWindow;

    /// <summary>The length of the next run, when so many symbols are left to read.</summary>
    public static int RunLength(int symbolsLeft)
    {
        var runs = (symbolsLeft + MaxRunSymbols - 1) / MaxRunSymbols;
        return (symbolsLeft + runs - 1) / runs;
    }

    public void StartFrame()
    {
        Clipped = 0;
        Array.Clear(clippedInWindow);
    }

    /// <summary>Reads symbols of a frame, and writes each antenna's active subcarriers. False if samples were lost.</summary>
    /// <param name="source">The samples.</param>
    /// <param name="frameStart">The frame's time.</param>
    /// <param name="firstSymbol">The first symbol's place in the frame.</param>
    /// <param name="symbols">How many to read.</param>
    /// <param name="spectra">Receives them, symbol after symbol.</param>
    /// <param name="at">The first symbol's place in <paramref name="spectra"/>.</param>
    /// <param name="whitener">Where given, it whitens the spectra, which must then start at 0.</param>
    public bool Read(
        ISampleSource source, long frameStart, int firstSymbol, int symbols, IqBuffer spectra, int at = 0, Whitener? whitener = null)
    {
        // Where whitening only scales each antenna, it is done with the chain's response, which spares a pass.
        var scaler = whitener is { IsDiagonal: true } ? whitener : null;
        for (var done = 0; done < symbols;)
        {
            var run = RunLength(symbols - done);
            if (!ReadRun(source, frameStart, firstSymbol + done, run, spectra, at + done, scaler))
            {
                return false;
            }

            done += run;
        }

        if (scaler is null)
        {
            whitener?.Apply(spectra, symbols * plan.ActiveSubcarriers);
        }

        return true;
    }

    /// <summary>Adds the power in every bin, the unused ones too, of the last run's first symbol on one antenna.</summary>
    public void AddLastRunTo(WelchSpectrum spectrum) => AddTo(spectrum, samples, 0);

    /// <summary>The same for a symbol of <see cref="SilenceSamples"/>.</summary>
    public void AddSilenceTo(WelchSpectrum spectrum, int symbol) => AddTo(spectrum, SilenceSamples, symbol);

    private void AddTo(WelchSpectrum spectrum, IqBuffer run, int symbol)
    {
        var antenna = (int)(spectrum.Segments % plan.ReceiveAntennas);
        spectrum.Add(Window(run[antenna], symbol));
    }

    private Span<Iq> Window(Span<Iq> run, int symbol) => run.Slice((symbol * plan.SymbolSamples) + plan.WindowOffset, plan.FftSize);

    private Iq[] Responses(ChainCorrection chain) =>
        [.. Enumerable.Range(0, plan.ActiveSubcarriers).Select(plan.Frequency).Select(bin => chain.Response((double)bin / plan.FftSize))];

    private bool ReadRun(ISampleSource source, long frameStart, int firstSymbol, int symbols, IqBuffer spectra, int at, Whitener? scaler)
    {
        var opensFrame = firstSymbol == FramePlan.FirstSilenceSymbol;
        var run = opensFrame ? SilenceSamples : samples;
        var count = symbols * plan.SymbolSamples;
        LastRunSymbols = symbols;
        if (!source.Read(frameStart + (firstSymbol * plan.SymbolSamples), count, run))
        {
            return false;
        }

        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            CountClipping(run[antenna][..count], firstSymbol, symbols);
            chains[antenna].CorrectReceived(run[antenna][..count]);
        }

        if (opensFrame)
        {
            Canceller.CancelInSilence(run, symbols);
        }
        else
        {
            Canceller.Cancel(run, symbols);
        }

        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            IqMath.Scale(responses[antenna], scaler?.Gain(antenna) ?? new(1, 0), scaledResponse);
            Transform(run[antenna], symbols, scaledResponse, spectra[antenna][(at * plan.ActiveSubcarriers)..]);
        }

        return true;
    }

    private void CountClipping(Span<Iq> run, int firstSymbol, int symbols)
    {
        var clipped = IqMath.CountAtLimit(run, ClipLevel);
        Clipped += clipped;
        for (var symbol = 0; symbol < symbols && clipped > 0; symbol++)
        {
            clippedInWindow[firstSymbol + symbol] += IqMath.CountAtLimit(Window(run, symbol), ClipLevel);
        }
    }

    private void Transform(ReadOnlySpan<Iq> run, int symbols, ReadOnlySpan<Iq> response, Span<Iq> spectra)
    {
        fft.Forward(run[plan.WindowOffset..], plan.SymbolSamples, bins.All, plan.FftSize, symbols);
        if (!leakage.IsActive)
        {
            TakeActiveBins(symbols, response, spectra);
            return;
        }

        var active = plan.ActiveSubcarriers;
        TakeActiveBins(symbols, flat, spectra);
        for (var symbol = 0; symbol < symbols; symbol++)
        {
            leakage.Apply(spectra.Slice(symbol * active, active));
        }

        IqMath.MultiplyRows(spectra, active, response, spectra, active, symbols);
    }

    private void TakeActiveBins(int symbols, ReadOnlySpan<Iq> weights, Span<Iq> spectra)
    {
        var size = plan.FftSize;
        var active = plan.ActiveSubcarriers;
        var half = active / 2;
        IqMath.MultiplyRows(bins.All[(size - half)..], size, weights[..half], spectra, active, symbols);
        IqMath.MultiplyRows(bins.All[1..], size, weights[half..], spectra[half..], active, symbols);
    }
}
