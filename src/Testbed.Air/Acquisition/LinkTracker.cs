using Testbed.Air.Frames;
using Testbed.Air.Receiver;

namespace Testbed.Air.Acquisition;

/// <summary>
/// Follows one user's delay, clock drift and carrier offset. Each measurement is the correction that a frame carried plus what
/// was left over, so the Kalman filters run open loop and late feedback cannot make them ring.
/// </summary>
internal sealed class LinkTracker
{
    private const double DelayNoise = 0.15 * 0.15;
    private const double DriftPrior = 5e-6 * 5e-6;
    private const double DriftWanderPerSecond = 2e-7 * 2e-7;
    private const double DelayWanderPerSecond = 0.2 * 0.2;
    private const double PreambleCfoErrorPerSample = 1e-4;
    private const double LeastCfoErrorPerSample = 2e-5;
    private const double CfoWanderPerSecond = 100 * 100;
    private readonly long clockOffset;
    private readonly double sampleRateHz;
    private long time;
    private double delay;
    private double drift;
    private double cfoHz;
    private double cfoVariance;
    private (double Delay, double Cross, double Drift) variance = (1, 0, DriftPrior);

    public LinkTracker(long clockOffset, long time, Arrival arrival, double sampleRateHz, double carrierHz)
    {
        (this.clockOffset, this.time, this.sampleRateHz) = (clockOffset, time, sampleRateHz);
        (delay, cfoHz) = (arrival.DelaySamples, arrival.CfoHz);
        cfoVariance = Math.Pow(PreambleCfoErrorPerSample * sampleRateHz, 2);

        // One oscillator usually drives both the carrier and the converters: a high carrier means ever earlier bursts.
        drift = Math.Clamp(-cfoHz / carrierHz, -2e-5, 2e-5);
    }

    /// <summary>The standard error of the carrier offset.</summary>
    public double CfoErrorHz => Math.Sqrt(cfoVariance);

    public LinkCorrection At(long arrayTime) => new(clockOffset, delay + (drift * (arrayTime - time)), cfoHz);

    /// <summary>Takes in what a frame sent with <paramref name="applied"/> still showed.</summary>
    public void Update(long arrayTime, LinkCorrection applied, UserReading left)
    {
        double elapsed = arrayTime - time;
        cfoVariance += CfoWanderPerSecond * elapsed / sampleRateHz;
        var gain = cfoVariance / (cfoVariance + Math.Pow(left.CfoErrorHz, 2) + Math.Pow(LeastCfoErrorPerSample * sampleRateHz, 2));
        (cfoHz, cfoVariance) = (cfoHz + (gain * (applied.CfoHz + left.CfoHz - cfoHz)), (1 - gain) * cfoVariance);

        // Then the same for (delay, drift). The strongest path can hop as the channel fades, so surprises are capped.
        var (p, c, d) = variance;
        p += (2 * c * elapsed) + (d * elapsed * elapsed) + (DelayWanderPerSecond * elapsed / sampleRateHz);
        c += d * elapsed;
        d += DriftWanderPerSecond * elapsed / sampleRateHz;
        var predicted = At(arrayTime).DelaySamples;
        var spread = p + DelayNoise;
        var cap = Math.Max(1, 3 * Math.Sqrt(spread));
        var surprise = Math.Clamp(applied.DelaySamples + left.DelaySamples - predicted, -cap, cap);
        (time, delay, drift) = (arrayTime, predicted + (p / spread * surprise), drift + (c / spread * surprise));
        variance = (p - (p * p / spread), c - (p * c / spread), d - (c * c / spread));
    }

    /// <summary>Follows a step in the delay at once.</summary>
    public void Jump(long arrayTime, LinkCorrection applied, double delayLeftSamples)
    {
        (time, delay) = (arrayTime, applied.DelaySamples + delayLeftSamples);
        variance = (1, 0, variance.Drift);
    }
}
