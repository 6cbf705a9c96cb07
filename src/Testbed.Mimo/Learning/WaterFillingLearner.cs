using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Mimo.Learning;

/// <summary>
/// The baselines: a user answers the measured interference W_−k = P̂⁻¹ − Ĥ Q Ĥ† by water-filling, in turn or all at once.
/// Errors can make that difference indefinite, so its eigenvalues are held at or above the noise.
/// </summary>
internal sealed class WaterFillingLearner(UplinkLayout layout, bool simultaneous) : ILearner
{
    private const double Tolerance = 1e-7;

    private readonly BestResponse responses = new(layout);
    private readonly Cholesky cholesky = new(layout.ReceiveAntennas);
    private readonly HermitianEigen eigen = new(layout.ReceiveAntennas);
    private readonly ComplexMatrix received = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix interference = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix square = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix channel = new(layout.ReceiveAntennas, layout.TransmitAntennas);
    private readonly ComplexMatrix tall = new(layout.ReceiveAntennas, layout.MaxUserAntennas);
    private readonly ComplexMatrix wide = new(layout.MaxUserAntennas, layout.ReceiveAntennas);
    private int turn;

    public CovarianceProfile Covariances { get; } = new(layout);

    public void Update(Measurement measurement)
    {
        var first = simultaneous ? 0 : turn;
        var end = simultaneous ? layout.Users : turn + 1;
        turn = (turn + 1) % layout.Users;
        for (var tone = 0; tone < layout.ToneSpan.Length; tone++)
        {
            if (!TryWhiten(measurement, tone))
            {
                return;
            }

            for (var user = first; user < end; user++)
            {
                SetLink(measurement.Carried, tone, user);
            }
        }

        for (var user = first; user < end; user++)
        {
            if (measurement.Present[user])
            {
                responses.Solve(user, Covariances, Tolerance);
            }
        }
    }

    /// <summary>Puts the channel and the received covariance in units of the noise: with N₀ = U†U, they are U⁻†H and (U P̂ U†)⁻¹.</summary>
    private bool TryWhiten(Measurement measurement, int tone)
    {
        if (!cholesky.TryFactor(measurement.Noise(tone)))
        {
            return false;
        }

        cholesky.Whiten(measurement.MeanChannel(tone), channel);
        received.View.SetAdjoint(cholesky.Upper);
        Product.Set(measurement.Precision(tone), received, square);
        Product.SetHermitian(received, square, interference);
        if (!double.IsFinite(channel.View.SquaredNorm()) || !cholesky.TryFactor(interference))
        {
            return false;
        }

        cholesky.Invert(received);
        return true;
    }

    private void SetLink(CovarianceProfile carried, int tone, int user)
    {
        var subband = layout.ToneSpan[tone].Subband;
        var own = layout.Columns(channel, user);
        var shaped = tall.View.ColumnBlock(0, own.Columns);
        var adjoint = wide.View.RowBlock(0, own.Columns);
        Product.Set(own, carried[user, subband], shaped, 1 / layout.SubbandWeight(subband));
        adjoint.SetAdjoint(own);
        interference.CopyFrom(received);
        Product.Add(shaped, adjoint, interference, -1);
        interference.View.Hermitize();

        // Most often nothing is below the noise, which two factorisations show at a fraction of the cost of eigenvalues.
        square.CopyFrom(interference);
        square.View.AddIdentity(1e-9 - 1);
        if (cholesky.TryFactor(square) && cholesky.TryFactor(interference))
        {
            cholesky.Whiten(own, shaped);
        }
        else
        {
            eigen.Decompose(interference);
            Product.Set(eigen.Basis, own, shaped);
            for (var i = 0; i < shaped.Rows; i++)
            {
                shaped.RowBlock(i, 1).Scale(1 / Math.Sqrt(Math.Max(1, eigen.Values[i])));
            }
        }

        responses.SetLink(user, tone, shaped);
    }
}
