using System.Numerics;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Modem.Receiver;

/// <summary>
/// The MMSE filters of one subcarrier, as streams are cancelled one by one. With P = (N + Σ g g†)⁻¹ over the streams that
/// are left and μ = g†Pg, a stream's unbiased estimate is g†P·y/μ, and its SINR is μ/(1 − μ).
/// </summary>
internal sealed class MmseFilter(int antennas, int streams)
{
    /// <summary>Keeps 1 − μ clear of rounding error: an SINR of 90 dB.</summary>
    private const double MinError = 1e-9;

    private readonly ComplexMatrix precision = new(antennas, antennas);
    private readonly ComplexMatrix filter = new(1, antennas);
    private double gain;

    /// <summary>Row i is g† of stream i: the conjugate of its channel.</summary>
    public ComplexMatrix Rows { get; } = new(streams, antennas);

    /// <summary>Starts with every stream there. False if the noise is not a covariance.</summary>
    public bool TryStart(MatrixView noise, MatrixView distortion, Cholesky cholesky)
    {
        Product.SetHermitian(Rows, Rows, precision);
        precision.View.Add(noise);
        precision.View.Add(distortion);
        if (!cholesky.TryFactor(precision))
        {
            precision.Clear();
            return false;
        }

        cholesky.Invert(precision);
        return true;
    }

    /// <summary>Sets the rows of some of a user's modes to (H·precoder)†.</summary>
    public void SetModes(int firstColumn, MatrixView channelAdjoint, MatrixView precoder) =>
        Product.SetAdjoint(precoder, channelAdjoint, Rows.View.RowBlock(firstColumn, precoder.Columns));

    public void ClearUser(int firstColumn, int modes) => Rows.View.RowBlock(firstColumn, modes).Scale(0);

    /// <summary>Turns to a stream, and returns its SINR against all that has not been cancelled.</summary>
    public double Select(int stream)
    {
        var row = Rows.View.RowBlock(stream, 1);
        Product.Set(row, precision, filter);
        gain = Math.Clamp(filter.View.Dot(row), 0, 1 - MinError);
        return gain / (1 - gain);
    }

    /// <summary>An antenna's weight in the selected stream's estimate.</summary>
    public Complex Weight(int antenna) => gain > MinError ? filter[0, antenna] / gain : Complex.Zero;

    /// <summary>Takes the selected stream out of the interference: P += P·g·g†·P/(1 − μ).</summary>
    public void Cancel() => Product.AddAdjoint(filter, filter, precision, 1 / (1 - gain));
}
