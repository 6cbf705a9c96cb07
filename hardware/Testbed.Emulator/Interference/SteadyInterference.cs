using System.Numerics;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Scenes;
using Testbed.Mimo;

namespace Testbed.Emulator.Interference;

/// <summary>The interferers that are coloured noise to the array, as the true channel must be whitened by them.</summary>
internal sealed class SteadyInterference
{
    private readonly Scene scene;
    private readonly Interferer[] interferers;

    // By interferer, then by row of the array.
    private readonly Complex[][][] pathGains;

    public SteadyInterference(Scene scene)
    {
        this.scene = scene;
        interferers = [.. scene.Interferers.Where(interferer => interferer.IsColouredNoise && scene.Cabling == Cabling.Air)];
        var antennas = scene.Devices
            .OrderBy(device => device.FirstRow)
            .SelectMany(device => device.Receiver?.Channels ?? [], (device, channel) => (Device: device, Channel: channel))
            .ToList();
        pathGains = [.. interferers.Select(interferer => antennas.Select(at => interferer.PathGains(at.Device, at.Channel)).ToArray())];
    }

    public int Count => interferers.Length;

    public bool Varies => Array.Exists(interferers, interferer => interferer.Pattern.StartsOrStops);

    public bool IsFlat =>
        Array.TrueForAll(interferers, interferer => double.IsInfinity(interferer.BandwidthHz) && interferer.ToArray.Profile.Paths == 1);

    /// <summary>
    /// Takes the users' columns followed by the interferers', all in white noise, and writes the users' columns in the units of
    /// noise and interference together. Each column a is taken out by (I + aa†)^−½ = I − (1 − 1/√(1 + |a|²))·aa†/|a|².
    /// </summary>
    public static void Whiten(ComplexMatrix columns, ComplexMatrix into)
    {
        for (var source = columns.Columns - 1; source >= into.Columns; source--)
        {
            var power = Dot(columns, source, source).Real;
            for (var column = 0; column < source && power > 0; column++)
            {
                var share = Dot(columns, source, column) * (1 - (1 / Math.Sqrt(1 + power))) / power;
                for (var row = 0; row < columns.Rows; row++)
                {
                    columns[row, column] -= share * columns[row, source];
                }
            }
        }

        for (var row = 0; row < into.Rows; row++)
        {
            for (var column = 0; column < into.Columns; column++)
            {
                into[row, column] = columns[row, column];
            }
        }
    }

    /// <summary>One interferer's amplitude on one antenna, over the noise, on the subcarrier at an offset from the carrier.</summary>
    public Complex Amplitude(int index, int row, double seconds, double offsetHz)
    {
        var interferer = interferers[index];
        var frequencyHz = scene.FrequencyHz + offsetHz;
        var share = interferer.Pattern.IsActive(seconds) ? interferer.Overlap(frequencyHz, scene.SubcarrierSpacingHz) : 0;
        return Math.Sqrt(share * interferer.Density(scene.SampleRateHz)) * interferer.Response(pathGains[index][row], frequencyHz);
    }

    private static Complex Dot(ComplexMatrix columns, int conjugated, int other)
    {
        var sum = Complex.Zero;
        for (var row = 0; row < columns.Rows; row++)
        {
            sum += Complex.Conjugate(columns[row, conjugated]) * columns[row, other];
        }

        return sum;
    }
}
