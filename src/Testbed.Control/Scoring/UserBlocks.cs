using System.Numerics;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Scoring;

/// <summary>
/// Arithmetic on one user's columns of a channel. An estimate's common phase is arbitrary, so it is matched on each tone first.
/// </summary>
internal static class UserBlocks
{
    public static MatrixView Of(this ChannelSet channels, int user, int tone) => channels.Layout.Columns(channels[tone], user);

    /// <summary>The user's entries over all tones.</summary>
    public static int Entries(this ChannelSet channels, int user) =>
        channels.Layout.Tones.Count * channels.Layout.ReceiveAntennas * channels.Layout.Antennas(user);

    public static double Energy(this ChannelSet channels, int user)
    {
        var energy = 0.0;
        for (var tone = 0; tone < channels.Layout.Tones.Count; tone++)
        {
            energy += channels.Of(user, tone).SquaredNorm();
        }

        return energy;
    }

    /// <summary>An estimate's energy without that of its error, which has this variance in each entry. It may be negative.</summary>
    public static double SignalEnergy(this ChannelSet estimate, int user, double error) =>
        estimate.Energy(user) - (error * estimate.Entries(user));

    /// <summary>The inner product of two channels at the best phases.</summary>
    public static double Overlap(this ChannelSet channels, ChannelSet other, int user)
    {
        var overlap = 0.0;
        for (var tone = 0; tone < channels.Layout.Tones.Count; tone++)
        {
            overlap += Match(channels.Of(user, tone), other.Of(user, tone)).Magnitude;
        }

        return overlap;
    }

    public static double SquaredDistance(this ChannelSet channels, ChannelSet other, int user) =>
        channels.Energy(user) + other.Energy(user) - (2 * channels.Overlap(other, user));

    /// <summary>channels ← (1 − weight)·channels + weight·other.</summary>
    public static void Blend(this ChannelSet channels, ChannelSet other, int user, double weight)
    {
        for (var tone = 0; tone < channels.Layout.Tones.Count; tone++)
        {
            var target = channels.Of(user, tone);
            var source = other.Of(user, tone);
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

    public static void Scale(this ChannelSet channels, int user, double factor)
    {
        for (var tone = 0; tone < channels.Layout.Tones.Count; tone++)
        {
            channels.Of(user, tone).Scale(factor);
        }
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
}
