using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Receiver;

/// <summary>The sample covariance of each tone over some symbols of a frame, and its unbiased precision and log determinant.</summary>
internal sealed class ToneCovariances
{
    private const int GatheredSymbols = 16;

    /// <summary>Part of a frame is used only with so many times the fewest samples that an estimate needs.</summary>
    private const double SampleMargin = 1.5;

    private readonly ToneMap tones;
    private readonly SubcarrierMask mask;
    private readonly int antennas;
    private readonly int active;
    private readonly CovarianceAccumulator[] accumulators;
    private readonly ComplexMatrix[] means;
    private readonly ComplexMatrix[] precisions;
    private readonly double[] logDeterminants;
    private readonly (long Samples, double Bias)[] biases;
    private readonly PrecisionEstimator estimator;
    private readonly IqBuffer gathered;

    public ToneCovariances(FramePlan plan, ToneMap tones, SubcarrierMask mask, PrecisionFactor factor)
    {
        this.tones = tones;
        this.mask = mask;
        antennas = plan.ReceiveAntennas;
        active = plan.ActiveSubcarriers;
        accumulators = [.. Enumerable.Range(0, tones.Count).Select(_ => new CovarianceAccumulator(antennas))];
        means = tones.Layout.PerTone(antennas, antennas);
        precisions = tones.Layout.PerTone(antennas, antennas);
        logDeterminants = new double[tones.Count];
        biases = new (long, double)[tones.Count];
        estimator = new(antennas, factor);
        gathered = new(antennas, tones.Count == 1 ? 0 : GatheredSymbols * active);
    }

    /// <summary>The symbols added since the last reset.</summary>
    public int Symbols { get; private set; }

    /// <summary>Whether the last <see cref="TryFinish"/> succeeded.</summary>
    public bool IsRegular { get; private set; }

    /// <summary>The mean over the band of log det W in nats, with the finite-sample bias removed.</summary>
    public double MeanLogDeterminant { get; private set; }

    /// <summary>The mean power on one antenna and subcarrier.</summary>
    public double Power { get; private set; }

    /// <summary>The covariance as of the last <see cref="TryFinish"/>.</summary>
    public ComplexMatrix this[int tone] => means[tone];

    public ComplexMatrix Precision(int tone) => precisions[tone];

    /// <summary>log det Ŵ as it is.</summary>
    public double LogDeterminant(int tone) => logDeterminants[tone];

    /// <summary>The vectors in a tone's covariance.</summary>
    public long Samples(int tone) => (long)Symbols * mask.KeptIn(tone);

    /// <summary>Whether so many symbols would give every tone a usable estimate.</summary>
    public bool HasEnoughIn(int symbols)
    {
        for (var tone = 0; tone < tones.Count; tone++)
        {
            if ((long)symbols * mask.KeptIn(tone) < SampleMargin * PrecisionEstimator.FewestSamples(antennas))
            {
                return false;
            }
        }

        return true;
    }

    public void Reset()
    {
        Symbols = 0;
        Array.ForEach(accumulators, static accumulator => accumulator.Reset());
    }

    /// <summary>Adds a run of symbols in which the mask's subcarriers have been zeroed.</summary>
    public void Add(IqBuffer spectra, int firstSymbol, int symbols)
    {
        Symbols += symbols;
        if (tones.Count == 1)
        {
            accumulators[0].Add(spectra.All[(firstSymbol * active)..], spectra.Length, symbols * active);
            return;
        }

        for (var done = 0; done < symbols; done += GatheredSymbols)
        {
            for (var tone = 0; tone < tones.Count; tone++)
            {
                Gather(spectra, firstSymbol + done, Math.Min(GatheredSymbols, symbols - done), tone);
            }
        }
    }

    /// <summary>Starts again with the symbols that are not left out.</summary>
    public void SetFrom(IqBuffer spectra, ReadOnlySpan<bool> leftOut)
    {
        Reset();
        foreach (var run in leftOut.Split(true))
        {
            var (first, count) = run.GetOffsetAndLength(leftOut.Length);
            if (count > 0)
            {
                Add(spectra, first, count);
            }
        }
    }

    /// <summary>False if a covariance is singular.</summary>
    public bool TryFinish()
    {
        MeanLogDeterminant = 0;
        Power = 0;
        IsRegular = true;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            var samples = Samples(tone);
            accumulators[tone].Mean(means[tone]);
            if (samples < accumulators[tone].Count)
            {
                means[tone].View.Scale((double)accumulators[tone].Count / samples);
            }

            IsRegular &= estimator.TryEstimate(means[tone], samples, precisions[tone], out logDeterminants[tone]);
            MeanLogDeterminant += tones.Layout.ToneSpan[tone].Weight * (logDeterminants[tone] - Bias(tone, samples));
            Power += tones.Layout.ToneSpan[tone].Weight * means[tone].View.Trace() / antennas;
        }

        return IsRegular;
    }

    /// <summary>Writes the covariance over the whole band.</summary>
    public void Pool(ComplexMatrix band)
    {
        for (var tone = 0; tone < tones.Count; tone++)
        {
            band.View.Combine(tone == 0 ? 0 : 1, means[tone], tones.Layout.ToneSpan[tone].Weight);
        }
    }

    private void Gather(IqBuffer spectra, int firstSymbol, int symbols, int tone)
    {
        var first = (firstSymbol * active) + tones.First(tone);
        var width = tones.Width(tone);
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            for (var symbol = 0; symbol < symbols; symbol++)
            {
                spectra[antenna].Slice(first + (symbol * active), width).CopyTo(gathered[antenna][(symbol * width)..]);
            }
        }

        accumulators[tone].Add(gathered.All, gathered.Length, symbols * width);
    }

    private double Bias(int tone, long samples)
    {
        if (biases[tone].Samples != samples)
        {
            biases[tone] = (samples, PrecisionEstimator.LogDeterminantBias(antennas, samples));
        }

        return biases[tone].Bias;
    }
}
