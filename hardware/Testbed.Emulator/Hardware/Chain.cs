using System.Numerics;
using SoapySDRSharp;

namespace Testbed.Emulator.Hardware;

/// <summary>One channel in one direction: its settings, and its imperfections as they stand.</summary>
/// <param name="referenceGainDb">The gain at which the scene's levels hold.</param>
internal sealed class Chain(PathProfile profile, ChainErrors built, double referenceGainDb)
{
    private readonly double[] gainsDb = new double[profile.Amplifiers.Length];

    /// <summary>As manufactured, before any fault.</summary>
    public ChainErrors Built { get; } = built;

    public ChainErrors Errors { get; set; } = built;

    public double FrequencyHz { get; set; }

    public double BandwidthHz { get; set; }

    public string Port { get; set; } = profile.Ports[0];

    public bool AutomaticDc { get; set; }

    public Complex DcTrim { get; set; }

    /// <summary>A gain ratio and phase between I and Q, neutral at 1.</summary>
    public Complex IqTrim { get; set; } = Complex.One;

    public double GainDb { get; private set; }

    /// <summary>The amplitude gain over that at the reference gain.</summary>
    public double RelativeGain => Decibels.ToAmplitude(GainDb - referenceGainDb);

    public Complex Dc => Errors.Dc + DcTrim;

    public Complex Image => Errors.Image + ((1 - IqTrim) / (1 + IqTrim));

    /// <summary>The nearest value that a control can take.</summary>
    public static double Coerce(double value, ValueRange range) =>
        Math.Clamp(range.Step > 0 ? Math.Round(value / range.Step) * range.Step : value, range.Minimum, range.Maximum);

    /// <summary>Gain and phase error, with the LO's phase.</summary>
    public Complex Response(double loPhaseDegrees) =>
        Complex.FromPolarCoordinates(Decibels.ToAmplitude(Errors.GainDb), double.DegreesToRadians(Errors.PhaseDegrees + loPhaseDegrees));

    public double AmplifierDb(int amplifier) => gainsDb[amplifier];

    public void SetAmplifier(int amplifier, double gainDb)
    {
        gainsDb[amplifier] = Coerce(gainDb, profile.Amplifiers[amplifier].Range);
        GainDb = gainsDb.Sum();
    }

    /// <summary>Fills the amplifiers in order.</summary>
    public void SetGain(double gainDb)
    {
        var rest = Coerce(gainDb, profile.GainRange) - profile.GainRange.Minimum;
        for (var amplifier = 0; amplifier < gainsDb.Length; amplifier++)
        {
            var least = profile.Amplifiers[amplifier].Range.Minimum;
            SetAmplifier(amplifier, least + rest);
            rest -= gainsDb[amplifier] - least;
        }
    }
}
