using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Receiver;

/// <summary>
/// Notices data whose covariance strays from the prediction far more than recent frames' did. That catches what no driver
/// reports: a burst cut short, a slip inside the data, interference. The measure is D = tr(E⁻¹Ŵ) − log det(E⁻¹Ŵ) − N.
/// </summary>
internal sealed class CovarianceCheck(UplinkLayout layout)
{
    /// <summary>So many outliers in a row are a lasting change, and the history starts again.</summary>
    public const int OutliersBeforeChange = 8;

    private const int MinHistory = 3;
    private const int MaxHistory = 15;

    /// <summary>No frame is an outlier within this factor of the usual divergence.</summary>
    private const double MinFactor = 4;

    /// <summary>Nor with a divergence below this for each antenna, which is an error of 14% in every direction.</summary>
    private const double HarmlessDivergence = 0.01;

    /// <summary>What a channel that moves by all its energy may add for each antenna.</summary>
    private const double MotionDivergence = 4;

    /// <summary>Radios put about this share of the signal where the pilots do not predict it.</summary>
    private const double DistortionShare = 0.002;

    /// <summary>A slack below this share of the noise changes nothing, and is not worth a second factorisation.</summary>
    private const double NegligibleSlack = 0.01;

    private readonly int antennas = layout.ReceiveAntennas;
    private readonly Cholesky cholesky = new(layout.ReceiveAntennas);
    private readonly ComplexMatrix loaded = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix[] inverses = layout.PerTone(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly double[] logDeterminants = new double[layout.Tones.Count];
    private readonly double[] history = new double[MaxHistory];
    private readonly double factor = Factor((double)layout.ReceiveAntennas * layout.ReceiveAntennas * layout.Tones.Count);
    private long recorded;
    private int outliersInARow;
    private double slack;
    private double change;
    private double usualExcess;

    /// <summary>False during the first frames, when nothing is an outlier.</summary>
    public bool IsReady => recorded >= MinHistory;

    /// <summary>Sets what the next data is held against.</summary>
    public void Expect(DataPrediction prediction)
    {
        var wanted = prediction.Slack + (DistortionShare * prediction.SignalPower);
        slack = wanted > NegligibleSlack * prediction.NoisePower ? wanted : 0;
        change = prediction.Change;
        for (var tone = 0; tone < inverses.Length; tone++)
        {
            logDeterminants[tone] = LoadedLogDeterminant(prediction[tone]);
            if (double.IsFinite(logDeterminants[tone]))
            {
                cholesky.Invert(inverses[tone]);
            }
        }
    }

    /// <summary>Compares the data with the prediction. It changes nothing, so a frame can be judged again with symbols left out.</summary>
    public Verdict Judge(ToneCovariances observed)
    {
        var divergence = 0.0;
        var sampling = 0.0;
        for (var tone = 0; tone < inverses.Length; tone++)
        {
            var weight = layout.ToneSpan[tone].Weight;
            var trace = inverses[tone].View.Dot(observed[tone]) + (slack * inverses[tone].View.Trace());
            var logDeterminant = slack > 0 ? LoadedLogDeterminant(observed[tone]) : observed.LogDeterminant(tone);
            divergence += weight * (trace - logDeterminant + logDeterminants[tone] - antennas);
            sampling += weight * antennas * antennas / (2.0 * observed.Samples(tone));
        }

        var limit = Math.Max(factor * (usualExcess + sampling), HarmlessDivergence * antennas) + (MotionDivergence * change * antennas);
        return new(IsReady && divergence > limit, divergence - sampling);
    }

    /// <summary>Takes in a frame's last verdict. An outlier stays out of the history, where it would excuse the next.</summary>
    public void Record(Verdict verdict)
    {
        outliersInARow = verdict.IsOutlier ? outliersInARow + 1 : 0;
        if (outliersInARow == OutliersBeforeChange)
        {
            recorded = 0;
        }

        if (verdict.IsOutlier || !double.IsFinite(verdict.Excess))
        {
            return;
        }

        history[recorded++ % MaxHistory] = verdict.Excess;
        Span<double> recent = stackalloc double[(int)Math.Min(recorded, MaxHistory)];
        history.AsSpan(0, recent.Length).CopyTo(recent);
        recent.Sort();
        usualExcess = Math.Max(0, recent[recent.Length / 2]);
    }

    /// <summary>Sampling alone makes D a chi-square variable with N² degrees per tone. The factor lies far out in its tail.</summary>
    private static double Factor(double degrees)
    {
        const double Sigmas = 8;
        const double Skew = 30;
        const double MedianError = 1.5;
        return Math.Max(MinFactor, MedianError * (1 + (Sigmas * Math.Sqrt(2 / degrees)) + (Skew / degrees)));
    }

    private double LoadedLogDeterminant(ComplexMatrix covariance)
    {
        loaded.CopyFrom(covariance);
        loaded.View.AddIdentity(slack);
        return cholesky.TryFactor(loaded) ? cholesky.LogDeterminant : double.NaN;
    }

    /// <summary>How one frame compares.</summary>
    /// <param name="IsOutlier">Whether it strays too far.</param>
    /// <param name="Excess">Its divergence beyond the mean that its number of samples explains.</param>
    public readonly record struct Verdict(bool IsOutlier, double Excess);
}
