using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Emulator.Hardware;

/// <summary>The imperfections of one receive or transmit chain. Its mixer gives x + Image·conj(x) + Dc.</summary>
internal sealed record ChainErrors
{
    /// <summary>Receive DC offset or transmit LO leakage, in units of full scale at the converter.</summary>
    public Complex Dc { get; init; }

    public Complex Image { get; init; }

    public double GainDb { get; init; }

    /// <summary>Apart from the LO's phase, which a device's chains share.</summary>
    public double PhaseDegrees { get; init; }

    public double DelaySamples { get; init; }

    public static ChainErrors Draw(RadioProfile profile, SeededRandom random) => profile.IsIdeal ? new() : new()
    {
        Dc = Complex.FromPolarCoordinates(Decibels.ToAmplitude(profile.DcDbfs + random.NextDouble(-3, 3)), Math.Tau * random.NextDouble()),
        Image = Complex.FromPolarCoordinates(
            Decibels.ToAmplitude(profile.ImageDb + random.NextDouble(-2, 2)), Math.Tau * random.NextDouble()),
        GainDb = profile.ChainGainDb * random.NextDouble(-1, 1),
        PhaseDegrees = random.NextDouble(-180, 180),
        DelaySamples = profile.ChainDelaySamples * random.NextDouble(-1, 1),
    };
}
