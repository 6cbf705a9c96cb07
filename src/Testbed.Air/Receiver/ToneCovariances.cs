using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Estimation;

namespace Testbed.Air.Receiver;

/// <summary>The sample covariance of each tone over one part of a frame, and its unbiased precision and log determinant.</summary>
internal sealed class ToneCovariances
{
    private readonly ToneMap tones;
    private readonly int active;
    private readonly CovarianceAccumulator[] accumulators;
    private readonly ComplexMatrix[] means;
    private readonly ComplexMatrix[] precisions;
    private readonly double[] logDeterminants;
    private readonly PrecisionEstimator estimator;
    private readonly IqBuffer gathered;
    private double bias = double.NaN;

    public ToneCovariances(FramePlan plan, ToneMap tones, int mostSymbols, PrecisionFactor factor)
    {
        (this.tones, active) = (tones, plan.ActiveSubcarriers);
        accumulators = [.. Enumerable.Range(0, tones.Count).Select(_ => new CovarianceAccumulator(plan.ReceiveAntennas))];
        means = tones.Layout.PerTone(plan.ReceiveAntennas, plan.ReceiveAntennas);
        precisions = tones.Layout.PerTone(plan.ReceiveAntennas, plan.ReceiveAntennas);
        logDeterminants = new double[tones.Count];
        estimator = new(plan.ReceiveAntennas, factor);
        gathered = new(plan.ReceiveAntennas, tones.Count == 1 ? 0 : mostSymbols * active);
    }

    /// <summary>The covariance as of the last <see cref="TryFinish"/>.</summary>
    public ComplexMatrix this[int tone] => means[tone];

    /// <summary>The mean over the band of log det W in nats, with the finite-sample bias removed.</summary>
    public double MeanLogDeterminant { get; private set; }

    public ComplexMatrix Precision(int tone) => precisions[tone];

    /// <summary>log det Ŵ as it is.</summary>
    public double LogDeterminant(int tone) => logDeterminants[tone];

    public void Reset() => Array.ForEach(accumulators, static accumulator => accumulator.Reset());

    public void Add(IqBuffer spectra, int symbols)
    {
        if (tones.Count == 1)
        {
            accumulators[0].Add(spectra.All, spectra.Length, symbols * active);
            return;
        }

        for (var tone = 0; tone < tones.Count; tone++)
        {
            var (first, width) = (tones.First(tone), tones.Width(tone));
            for (var antenna = 0; antenna < spectra.Channels; antenna++)
            {
                for (var symbol = 0; symbol < symbols; symbol++)
                {
                    spectra[antenna].Slice((symbol * active) + first, width).CopyTo(gathered[antenna][(symbol * width)..]);
                }
            }

            accumulators[tone].Add(gathered.All, gathered.Length, symbols * width);
        }
    }

    /// <summary>False if a covariance is singular. Every frame must add the same number of symbols.</summary>
    public bool TryFinish()
    {
        bias = double.IsNaN(bias) ? Bias() : bias;
        MeanLogDeterminant = -bias;
        var regular = true;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            accumulators[tone].Mean(means[tone]);
            regular &= estimator.TryEstimate(means[tone], accumulators[tone].Count, precisions[tone], out logDeterminants[tone]);
            MeanLogDeterminant += tones.Layout.Tones[tone].Weight * logDeterminants[tone];
        }

        return regular;
    }

    private double Bias() =>
        tones.Layout.Tones.Select((tone, index) => tone.Weight * PrecisionEstimator.LogDeterminantBias(gathered.Channels, accumulators[index].Count)).Sum();
}
