using Testbed.Air.Receiver;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Modem.Receiver;

/// <summary>
/// Echoes call for narrow tones, and a narrow tone has few samples of the noise. Filters that are built on such an estimate
/// lose SINR while they promise more. So tones whose noise differs only by chance all get the covariance of the whole band.
/// </summary>
internal sealed class NoisePooler(int antennas)
{
    /// <summary>Pooling lowers the error as long as the tones' scatter is less than twice what chance explains.</summary>
    private const double MaxScatterOverChance = 2;

    private readonly Cholesky cholesky = new(antennas);
    private readonly ComplexMatrix band = new(antennas, antennas);
    private readonly ComplexMatrix whitened = new(antennas, antennas);

    /// <summary>Changes the frame's noise if it is white, and sets <paramref name="precision"/> to the inverse of the band's.</summary>
    public void Pool(ReceivedFrame frame, ComplexMatrix precision)
    {
        band.Clear();
        for (var tone = 0; tone < frame.Tones.Count; tone++)
        {
            band.View.Add(frame.Noise(tone), frame.Tones.Layout.Tones[tone].Weight);
        }

        precision.CopyFrom(band);
        if (!cholesky.TryFactor(precision))
        {
            return;
        }

        cholesky.Invert(precision);
        if (IsWhite(frame, precision))
        {
            for (var tone = 0; tone < frame.Tones.Count; tone++)
            {
                frame.Noise(tone).CopyFrom(band);
            }
        }
    }

    /// <summary>With K samples of white noise in each of T tones, Σ K·tr((P·N̂ − I)²) has the mean (T − 1)·antennas².</summary>
    private bool IsWhite(ReceivedFrame frame, ComplexMatrix precision)
    {
        var scatter = 0.0;
        for (var tone = 0; tone < frame.Tones.Count; tone++)
        {
            var samples = frame.NoiseSymbols * frame.Tones.Width(tone);
            scatter += samples * SquaredDistance(frame.Noise(tone), precision);
        }

        var chance = (frame.Tones.Count - 1.0) * antennas * antennas;
        return scatter < MaxScatterOverChance * chance;
    }

    /// <summary>tr((P·N − I)²).</summary>
    private double SquaredDistance(ComplexMatrix noise, ComplexMatrix precision)
    {
        Product.Set(precision, noise, whitened);
        var traceOfSquare = 0.0;
        for (var row = 0; row < antennas; row++)
        {
            for (var column = 0; column < antennas; column++)
            {
                traceOfSquare += (whitened[row, column] * whitened[column, row]).Real;
            }
        }

        return traceOfSquare - (2 * whitened.View.Trace()) + antennas;
    }
}
