using System.Numerics;
using Testbed.Dsp;

namespace Testbed.Mimo.Fading;

/// <summary>The statistics of a random channel. The default is flat Rayleigh fading of unit power that never changes.</summary>
internal sealed record FadingModel
{
    private const double SpeedOfLightMps = 299_792_458;

    public DelayProfile Profile { get; init; } = DelayProfile.Flat;

    public AntennaCorrelation Correlation { get; init; }

    /// <summary>The line of sight's power over the scattered power, as a ratio: 0 is Rayleigh, more is Rician.</summary>
    public double KFactor { get; init; }

    public double PathLossDb { get; init; }

    /// <summary>Frames between independent draws: 0 is static, 1 is i.i.d. fast fading, more is block fading.</summary>
    public int CoherenceFrames { get; init; }

    /// <summary>Above zero, the channel changes continuously with Jakes' spectrum and <see cref="CoherenceFrames"/> is unused.</summary>
    public double DopplerHz { get; init; }

    public double MeanPower => Decibels.ToPower(-PathLossDb);

    public static double Doppler(double speedMps, double carrierHz) => speedMps * carrierHz / SpeedOfLightMps;

    /// <summary>One user's channel. Users under the same seed are independent.</summary>
    public FadingChannel Create(int rows, int columns, long seed, int user)
    {
        var random = new SeededRandom(seed, "fading", user);
        return DopplerHz > 0 ? new JakesFading(this, rows, columns, random) : new BlockFading(this, rows, columns, random);
    }

    /// <summary>The fixed part of the first path: a plane wave between two half-wavelength arrays, at random angles.</summary>
    public Complex[] DrawLineOfSight(int rows, int columns, SeededRandom random)
    {
        var amplitude = Math.Sqrt(MeanPower * KFactor / (KFactor + 1));
        var arrival = double.CosPi(random.NextDouble());
        var departure = double.CosPi(random.NextDouble());
        var phase = Math.Tau * random.NextDouble();
        return [.. Enumerable.Range(0, rows * columns).Select(i =>
            Complex.FromPolarCoordinates(amplitude, phase + (Math.PI * ((i / columns * arrival) + (i % columns * departure)))))];
    }

    /// <summary>One independent draw of the scattered part of every path.</summary>
    public void DrawScatter(Kronecker kronecker, SeededRandom random, Span<Complex> gains)
    {
        foreach (ref var gain in gains)
        {
            gain = random.NextComplexGaussian();
        }

        ShapeScatter(kronecker, gains);
    }

    /// <summary>Gives uncorrelated gains of unit power the powers of their paths and the correlation of their antennas.</summary>
    public void ShapeScatter(Kronecker kronecker, Span<Complex> gains)
    {
        var size = gains.Length / Profile.Paths;
        for (var path = 0; path < Profile.Paths; path++)
        {
            var amplitude = Math.Sqrt(MeanPower * Profile.Powers[path] / (KFactor + 1));
            var matrix = gains.Slice(path * size, size);
            foreach (ref var gain in matrix)
            {
                gain = amplitude * gain;
            }

            kronecker.Apply(matrix);
        }
    }
}
