using System.Numerics;
using Testbed.Experiments;
using Testbed.Mimo.Fading;

namespace Testbed.Emulator.Scenes;

/// <summary>A user's way to the array.</summary>
/// <param name="Snr">Its power over the noise on an active subcarrier, as a ratio, for a channel of 1.</param>
internal sealed record SceneUser(Node Node, FadingChannel Channel, double Snr, double DelaySeconds)
{
    /// <summary>The gain from its converters to the receiver's that gives <see cref="Snr"/>.</summary>
    public double Amplitude { get; init; }

    /// <summary>The channel when the antennas are replaced with a splitter, padded to the same mean power.</summary>
    public FadingChannel Splitter => Even(Channel.Rows, Channel.Columns, Channel.MeanPower);

    public static FadingChannel Even(int rows, int columns, double power) =>
        new ChannelPlayback(rows, columns, [.. Enumerable.Repeat<Complex>(Math.Sqrt(power), rows * columns)]);
}
