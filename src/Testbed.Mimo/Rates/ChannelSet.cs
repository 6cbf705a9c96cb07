using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Rates;

/// <summary>The channel on every tone, whitened so that the noise has unit covariance: receive antennas × all users' antennas.</summary>
internal sealed class ChannelSet(UplinkLayout layout)
{
    private readonly ComplexMatrix[] tones = layout.PerTone(layout.ReceiveAntennas, layout.TransmitAntennas);
    private readonly Cholesky noise = new(layout.ReceiveAntennas);

    public UplinkLayout Layout => layout;

    public ComplexMatrix this[int tone] => tones[tone];

    public void CopyFrom(ChannelSet source)
    {
        for (var tone = 0; tone < tones.Length; tone++)
        {
            tones[tone].CopyFrom(source[tone]);
        }
    }

    /// <summary>Sets a tone from a channel and its noise covariance. False when that is singular.</summary>
    public bool TryWhiten(int tone, MatrixView channel, ComplexMatrix noiseCovariance)
    {
        if (!noise.TryFactor(noiseCovariance))
        {
            return false;
        }

        noise.Whiten(channel, tones[tone]);
        return true;
    }

    /// <summary>Sets every tone to the channel as measured. False when a noise covariance is singular.</summary>
    public bool TryWhiten(Measurement measurement)
    {
        for (var tone = 0; tone < tones.Length; tone++)
        {
            if (!TryWhiten(tone, measurement.MeanChannel(tone), measurement.Noise(tone)))
            {
                return false;
            }
        }

        return true;
    }
}
