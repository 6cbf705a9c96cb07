namespace Testbed.Emulator.Timing;

/// <summary>
/// A device's time between two settings of it: it reads <paramref name="OriginNs"/> when the oscillator has counted
/// <paramref name="OriginCount"/> seconds. The origin is an integer so that a time of day loses no precision.
/// </summary>
/// <param name="Epoch">Counts the settings, so that a clock set back does not replay its noise.</param>
internal sealed record Timeline(Oscillator Oscillator, long OriginNs, double OriginCount, int Epoch)
{
    public double SinceOrigin(double airSeconds) => airSeconds + Oscillator.Gained(airSeconds) - OriginCount;

    public long ReadNs(double airSeconds) => OriginNs + (long)Math.Round(SinceOrigin(airSeconds) * 1e9);

    public Timeline Set(long timeNs, double airSeconds) => new(Oscillator, timeNs, airSeconds + Oscillator.Gained(airSeconds), Epoch + 1);

    public Timeline Shift(double seconds) => this with { OriginCount = OriginCount - seconds, Epoch = Epoch + 1 };

    /// <summary>Carries on from the same reading with another oscillator.</summary>
    public Timeline Follow(Oscillator oscillator, double airSeconds) =>
        new(oscillator, OriginNs, OriginCount + oscillator.Gained(airSeconds) - Oscillator.Gained(airSeconds), Epoch + 1);
}
