using Testbed.Experiments.Toml;
using Testbed.Text;

namespace Testbed.Emulator.Interference;

/// <summary>
/// What a transmitter does as it switches on: a spike of carrier dies away, off frequency while the synthesiser is pulled,
/// and the gain rises to its full value.
/// </summary>
/// <param name="Amplitude">The spike's first value, in units of full scale.</param>
/// <param name="Seconds">How long it takes to settle to 1%.</param>
internal sealed record StartTransient(double Amplitude, double Seconds)
{
    private const double DecaysToOnePercent = 4.6;
    private const double DecaysUntilGone = 14;

    /// <summary>The phase that the pulled synthesiser gains in all.</summary>
    private const double PulledTurns = 3;

    /// <summary>Null where the table asks for none.</summary>
    public static StartTransient? Read(Section emulator)
    {
        var seconds = emulator.Number("transient_time", 0, 0, 0.01, Unit.Seconds);
        var levelDbfs = emulator.OptionalNumber("transient_dbfs", -100, 0, Unit.Decibels);
        if (seconds == 0 && levelDbfs is not null)
        {
            throw emulator.Error("transient_dbfs", "would be ignored, since transient_time is 0. Set that too.");
        }

        return seconds > 0 ? new(Decibels.ToAmplitude(levelDbfs ?? -10), seconds) : null;
    }

    /// <summary>Whether any of it lies at or after a sample, counted from the start of the burst.</summary>
    public bool Reaches(long sample, double rateHz) => sample < DecaysUntilGone / DecaysToOnePercent * Seconds * rateHz;

    /// <summary>Applies it to a run of a burst's samples that begins at <paramref name="first"/>.</summary>
    public void Apply(Span<Iq> samples, long first, long burstLength, double rateHz)
    {
        var end = Math.Min(first + samples.Length, burstLength);
        for (var sample = Math.Max(0, first); sample < end && Reaches(sample, rateHz); sample++)
        {
            var left = Math.Exp(-DecaysToOnePercent * sample / (Seconds * rateHz));
            ref var value = ref samples[(int)(sample - first)];
            value = (value * (float)(1 - left)) + (Iq.FromTurns(-PulledTurns * left) * (float)(Amplitude * left));
        }
    }
}
