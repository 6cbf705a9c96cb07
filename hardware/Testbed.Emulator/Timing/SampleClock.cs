using SoapySDRSharp;

namespace Testbed.Emulator.Timing;

/// <summary>A timeline counted in samples.</summary>
internal readonly struct SampleClock(Timeline timeline, double rateHz)
{
    private readonly long origin = SoapyTime.NsToTicks(timeline.OriginNs, rateHz);

    public Timeline Timeline => timeline;

    public double RateHz => rateHz;

    public double AirSeconds(long sample) => timeline.Oscillator.TrueTime(((sample - origin) / rateHz) + timeline.OriginCount);

    /// <summary>How many samples after <paramref name="sample"/> the given moment lies.</summary>
    public double Since(long sample, double airSeconds) => (timeline.SinceOrigin(airSeconds) * rateHz) - (sample - origin);

    /// <summary>The first sample at or after a moment, give or take rounding.</summary>
    public long SampleAt(double airSeconds) => origin + (long)Math.Ceiling(Since(origin, airSeconds) - 1e-3);

    public long ToNs(long sample) => SoapyTime.TicksToNs(sample, rateHz);

    public long FromNs(long timeNs) => SoapyTime.NsToTicks(timeNs, rateHz);

    public bool Matches(SampleClock other) => ReferenceEquals(timeline, other.Timeline) && rateHz == other.RateHz;
}
