using System.Numerics;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Scoring;

/// <summary>
/// The channel as measured: whitened estimates, averaged over as many frames as it stays still. The weight of a new frame
/// is the share of its surprise that estimation error does not explain, which is a Kalman filter's steady gain.
/// </summary>
internal sealed class ChannelAverage(UplinkLayout layout)
{
    private const int MostFrames = 100;
    private const int ReferenceFrames = 10;
    private const double VariesAbove = 0.02;
    private readonly ChannelSet reference = new(layout);
    private readonly double[] surprises = new double[layout.Users];
    private readonly int[] counts = new int[layout.Users];
    private long frames;
    private double moved;

    public ChannelSet Channels { get; } = new(layout);

    /// <summary>Whether the channel has strayed from its first frames, on average, by more than 2% of its energy beyond estimation error.</summary>
    public bool Varies => moved > VariesAbove * frames;

    /// <summary>The variance of one entry of a measurement's whitened mean channel, from the spread of its pilots' estimates.</summary>
    public static double ErrorOf(Measurement measurement)
    {
        var (spread, noise) = (0.0, 0.0);
        for (var tone = 0; tone < measurement.Layout.Tones.Count; tone++)
        {
            for (var pilot = 0; pilot < measurement.Pilots; pilot++)
            {
                spread += measurement.Channel(tone, pilot).View.SquaredNorm() - measurement.MeanChannel(tone).View.SquaredNorm();
            }

            noise += measurement.Noise(tone).View.Trace();
        }

        return Math.Max(0, spread) / (measurement.Pilots - 1) / measurement.Pilots / noise / measurement.Layout.TransmitAntennas;
    }

    public void Add(ChannelSet latest, bool[] present, double error)
    {
        var (strayed, energy) = (0.0, 0.0);
        for (var user = 0; user < layout.Users; user++)
        {
            if (!present[user])
            {
                continue;
            }

            var floor = error * layout.Tones.Count * layout.ReceiveAntennas * layout.UserAntennas[user];
            var count = ++counts[user];
            if (count > 1)
            {
                surprises[user] += (Distance(Channels, latest, user) - surprises[user]) / Math.Min(count - 1, 20);
                strayed += Distance(reference, latest, user) - (floor * (1 + (1.0 / Math.Min(count - 1, ReferenceFrames))));
                energy += Distance(null, latest, user);
            }

            // The margin keeps the scatter of the surprise itself from passing for movement.
            var weight = count == 1 ? 1 : Math.Max(1.0 / Math.Min(count, MostFrames), surprises[user] > 0 ? 1 - (1.25 * floor / surprises[user]) : 0);
            Blend(Channels, latest, user, weight);
            Blend(reference, latest, user, count <= ReferenceFrames ? 1.0 / count : 0);
        }

        (frames, moved) = energy > 0 ? (frames + 1, moved + (strayed / energy)) : (frames, moved);
    }

    private static Complex Match(MatrixView target, MatrixView source)
    {
        var match = Complex.Zero;
        for (var row = 0; row < target.Rows; row++)
        {
            for (var column = 0; column < target.Columns; column++)
            {
                match += target[row, column] * Complex.Conjugate(source[row, column]);
            }
        }

        return match;
    }

    /// <summary>The squared distance over all tones, at the best common phase on each.</summary>
    private double Distance(ChannelSet? from, ChannelSet to, int user)
    {
        var sum = 0.0;
        for (var tone = 0; tone < layout.Tones.Count; tone++)
        {
            var target = Block(to, tone, user);
            sum += target.SquaredNorm() + (from is null ? 0 : Block(from, tone, user).SquaredNorm() - (2 * Match(Block(from, tone, user), target).Magnitude));
        }

        return sum;
    }

    private void Blend(ChannelSet into, ChannelSet latest, int user, double weight)
    {
        for (var tone = 0; tone < layout.Tones.Count && weight > 0; tone++)
        {
            var target = Block(into, tone, user);
            var source = Block(latest, tone, user);
            var turn = Complex.FromPolarCoordinates(weight, Match(target, source).Phase);
            for (var row = 0; row < target.Rows; row++)
            {
                for (var column = 0; column < target.Columns; column++)
                {
                    target[row, column] = ((1 - weight) * target[row, column]) + (turn * source[row, column]);
                }
            }
        }
    }

    private MatrixView Block(ChannelSet channels, int tone, int user) => channels[tone].View.ColumnBlock(layout.FirstColumn(user), layout.UserAntennas[user]);
}
