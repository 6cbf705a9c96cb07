using System.Numerics;
using Testbed.Dsp;
using Testbed.Emulator.Scenes;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator.Interference;

/// <summary>What an interferer sends.</summary>
internal enum InterfererKind
{
    /// <summary>Gaussian noise over a band, as another network's OFDM is.</summary>
    Noise,

    /// <summary>A carrier on the air.</summary>
    Tone,

    /// <summary>A carrier made inside each receiver. It follows the tuning, and needs no antenna.</summary>
    Spur,
}

/// <summary>A signal in the room that no node of the experiment sends.</summary>
/// <param name="Level">Its power while on, within the sampled band, over the noise on each antenna.</param>
/// <param name="FrequencyHz">The middle of its band. For a spur, the offset from the tuning.</param>
/// <param name="BandwidthHz">Of noise. Infinite where it covers every carrier.</param>
internal sealed record Interferer(
    long Seed, InterfererKind Kind, double Level, double FrequencyHz, double BandwidthHz, OnOffPattern Pattern)
{
    /// <summary>The statistics of its channel, or null for a plane wave, which is equally strong on every antenna.</summary>
    public FadingModel? Scattering { get; init; }

    /// <summary>Its way to the array: one row for each receive antenna.</summary>
    public required FadingChannel ToArray { get; init; }

    /// <summary>Whether it is part of the noise that the capacity is taken with. Bursts and tones can be left out, and are not.</summary>
    public bool IsColouredNoise => Kind == InterfererKind.Noise && Pattern.Duty >= 1;

    /// <summary>A wave that meets a line of antennas, half a wavelength apart, at an angle from broadside.</summary>
    public static FadingChannel PlaneWave(int antennas, double angleDegrees)
    {
        var radiansPerAntenna = Math.PI * double.SinPi(angleDegrees / 180);
        var phasors = Enumerable.Range(0, antennas).Select(antenna => Complex.FromPolarCoordinates(1, radiansPerAntenna * antenna));
        return new ChannelPlayback(antennas, 1, [.. phasors]);
    }

    /// <summary>Its power density over the noise's, inside its band.</summary>
    public double Density(double sampleRateHz) => Level * Math.Max(1, sampleRateHz / BandwidthHz);

    /// <summary>The share of a stretch of spectrum that lies inside its band.</summary>
    public double Overlap(double centreHz, double widthHz)
    {
        var low = Math.Max(centreHz - FrequencyHz - (widthHz / 2), -BandwidthHz / 2);
        var high = Math.Min(centreHz - FrequencyHz + (widthHz / 2), BandwidthHz / 2);
        return Math.Max(0, high - low) / widthHz;
    }

    /// <summary>The path gains to one channel of a device. Channels outside the array get a channel of their own.</summary>
    public Complex[] PathGains(SceneDevice device, int channel)
    {
        var antenna = device.Receiver?.Channels.ToList().IndexOf(channel) ?? -1;
        if (antenna >= 0 && Kind != InterfererKind.Spur)
        {
            return Row(ToArray, device.FirstRow + antenna);
        }

        var random = new SeededRandom(Seed, "device", ((long)device.Index << 16) + channel);
        return Scattering is null
            ? [Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble())]
            : Row(Scattering.Create(1, 1, (long)random.NextBits(), 0), 0);
    }

    /// <summary>The response of some path gains at a frequency on the air.</summary>
    public Complex Response(ReadOnlySpan<Complex> pathGains, double frequencyHz)
    {
        var response = Complex.Zero;
        for (var path = 0; path < pathGains.Length; path++)
        {
            var turns = (frequencyHz - FrequencyHz) * ToArray.Profile.DelaysSeconds[path];
            response += pathGains[path] * Complex.FromPolarCoordinates(1, -Math.Tau * turns);
        }

        return response;
    }

    private static Complex[] Row(FadingChannel channel, int row)
    {
        var gains = new Complex[channel.GainCount];
        channel.PathGains(default, gains);
        return [.. Enumerable.Range(0, channel.Profile.Paths).Select(path => gains[(path * channel.Rows) + row])];
    }
}
