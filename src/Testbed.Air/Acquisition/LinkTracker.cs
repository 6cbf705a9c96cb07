using Testbed.Air.Frames;
using Testbed.Air.Receiver;

namespace Testbed.Air.Acquisition;

/// <summary>
/// Follows one user's delay, clock drift and carrier offset. Each measurement is the correction that a frame carried plus what
/// was left over, so the Kalman filters run open loop and late feedback cannot make them ring.
/// </summary>
internal sealed class LinkTracker
{
    // Variances, in samples and in samples per sample.
    private const double DelayNoise = 0.15 * 0.15;
    private const double DelayPrior = 1;
    private const double DriftPrior = 5e-6 * 5e-6;
    private const double DriftWanderPerSecond = 2e-7 * 2e-7;
    private const double DelayWanderPerSecond = 0.2 * 0.2;
    private const double CfoWanderPerSecond = 100 * 100;

    // Standard errors, in cycles per sample.
    private const double PreambleCfoError = 1e-4;
    private const double MinCfoError = 2e-5;

    private const double MaxFirstDrift = 2e-5;

    // The strongest path can hop as the channel fades, so a surprise in the delay counts for no more than the larger of these.
    private const double MaxSurpriseSamples = 1;
    private const double MaxSurpriseSigmas = 3;

    // A carrier offset this far out is taken for a burst that went unnoticed, until more than so many have come in a row.
    private const double OutlierSigmas = 6;
    private const int IgnoredOutliers = 2;

    private readonly long clockOffset;
    private readonly double sampleRateHz;
    private long time;
    private double delay;
    private double drift;
    private double cfoHz;
    private double cfoVariance;
    private double delayVariance = DelayPrior;
    private double driftVariance = DriftPrior;
    private double covariance;
    private int outliersInARow;

    public LinkTracker(long clockOffset, long time, Arrival arrival, double sampleRateHz, double carrierHz)
    {
        this.clockOffset = clockOffset;
        this.time = time;
        this.sampleRateHz = sampleRateHz;
        delay = arrival.DelaySamples;
        cfoHz = arrival.CfoHz;
        cfoVariance = Square(PreambleCfoError * sampleRateHz);

        // One oscillator usually drives both the carrier and the converters: a high carrier means ever earlier bursts.
        drift = Math.Clamp(-cfoHz / carrierHz, -MaxFirstDrift, MaxFirstDrift);
    }

    /// <summary>The standard error of the carrier offset.</summary>
    public double CfoErrorHz => Math.Sqrt(cfoVariance);

    public LinkCorrection At(long arrayTime) => new(clockOffset, delay + (drift * (arrayTime - time)), cfoHz);

    /// <summary>Takes in what a frame sent with <paramref name="applied"/> still showed.</summary>
    public void Update(long arrayTime, LinkCorrection applied, UserReading left)
    {
        Advance(arrayTime);
        UpdateCarrier(applied.CfoHz + left.CfoHz, Square(left.CfoErrorHz) + Square(MinCfoError * sampleRateHz));
        UpdateDelay(applied.DelaySamples + left.DelaySamples, Square(left.DelayErrorSamples) + DelayNoise);
    }

    /// <summary>Follows a step in the delay at once.</summary>
    public void Jump(long arrayTime, LinkCorrection applied, double delayLeftSamples)
    {
        time = arrayTime;
        delay = applied.DelaySamples + delayLeftSamples;
        delayVariance = DelayPrior;
        covariance = 0;
    }

    private static double Square(double value) => value * value;

    private void Advance(long arrayTime)
    {
        double elapsed = arrayTime - time;
        var seconds = elapsed / sampleRateHz;
        time = arrayTime;
        delay += drift * elapsed;
        delayVariance += (2 * covariance * elapsed) + (driftVariance * elapsed * elapsed) + (DelayWanderPerSecond * seconds);
        covariance += driftVariance * elapsed;
        driftVariance += DriftWanderPerSecond * seconds;
        cfoVariance += CfoWanderPerSecond * seconds;
    }

    private void UpdateCarrier(double measuredHz, double errorVariance)
    {
        if (double.IsInfinity(errorVariance))
        {
            return;
        }

        var isOutlier = Square(measuredHz - cfoHz) > Square(OutlierSigmas) * (cfoVariance + errorVariance);
        outliersInARow = isOutlier ? outliersInARow + 1 : 0;
        if (isOutlier && outliersInARow <= IgnoredOutliers)
        {
            return;
        }

        var gain = cfoVariance / (cfoVariance + errorVariance);
        cfoHz += gain * (measuredHz - cfoHz);
        cfoVariance *= 1 - gain;
    }

    private void UpdateDelay(double measuredSamples, double errorVariance)
    {
        var surpriseVariance = delayVariance + errorVariance;
        var cap = Math.Max(MaxSurpriseSamples, MaxSurpriseSigmas * Math.Sqrt(surpriseVariance));
        var surprise = Math.Clamp(measuredSamples - delay, -cap, cap);
        var delayGain = delayVariance / surpriseVariance;
        var driftGain = covariance / surpriseVariance;
        delay += delayGain * surprise;
        drift += driftGain * surprise;
        driftVariance -= driftGain * covariance;
        covariance *= 1 - delayGain;
        delayVariance *= 1 - delayGain;
    }
}
