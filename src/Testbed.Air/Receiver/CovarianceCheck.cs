using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Receiver;

/// <summary>
/// Notices a frame whose covariance strays from what was expected far more than recent frames' did. That catches what no
/// driver reports: a burst cut short, a slip inside the data, interference. The measure is D = tr(E⁻¹Ŵ) − log det(E⁻¹Ŵ) − N.
/// </summary>
internal sealed class CovarianceCheck(ToneMap tones)
{
    private const int LeastHistory = 3;
    private readonly int antennas = tones.Layout.ReceiveAntennas;
    private readonly Cholesky cholesky = new(tones.Layout.ReceiveAntennas);
    private readonly ComplexMatrix[] inverses = tones.Layout.PerTone(tones.Layout.ReceiveAntennas, tones.Layout.ReceiveAntennas);
    private readonly double[] logDeterminants = new double[tones.Count];
    private readonly double[] history = new double[15];
    private long seen;

    public void Expect(int tone, ComplexMatrix covariance)
    {
        logDeterminants[tone] = double.NaN;
        if (cholesky.TryFactor(covariance))
        {
            cholesky.Invert(inverses[tone]);
            logDeterminants[tone] = cholesky.LogDeterminant;
        }
    }

    /// <summary>Every frame enters the history, so a lasting change is accepted once it makes up half of it.</summary>
    public bool IsOutlier(ToneCovariances observed)
    {
        var divergence = 0.0;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            divergence += tones.Layout.Tones[tone].Weight
                * (inverses[tone].View.Dot(observed[tone]) - observed.LogDeterminant(tone) + logDeterminants[tone] - antennas);
        }

        Span<double> recent = stackalloc double[(int)Math.Min(seen, history.Length)];
        history.AsSpan(0, recent.Length).CopyTo(recent);
        recent.Sort();
        history[seen++ % history.Length] = divergence;

        // Sampling alone makes D a chi-square variable with N² degrees per tone; the factor lies far out in its tail.
        var degrees = (double)antennas * antennas * tones.Count;
        var factor = Math.Max(4, 1.5 * (1 + (8 * Math.Sqrt(2 / degrees)) + (30 / degrees)));
        return recent.Length >= LeastHistory && divergence > Math.Max(factor * recent[recent.Length / 2], 0.01 * antennas);
    }
}
