using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Rates;

/// <summary>W = I + Σ H_k Q_k H_k† on one tone at a time.</summary>
internal sealed class ReceivedCovariance(UplinkLayout layout)
{
    private readonly ComplexMatrix adjoint = new(layout.TransmitAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix shaped = new(layout.TransmitAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix total = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly ComplexMatrix others = new(layout.ReceiveAntennas, layout.ReceiveAntennas);
    private readonly Cholesky cholesky = new(layout.ReceiveAntennas);

    /// <summary>Builds W and factors it. The factor is valid until the next call.</summary>
    public Cholesky Factor(ChannelSet channels, int tone, CovarianceProfile q)
    {
        MatrixView.Require(layout.SharesUsersWith(q.Layout));
        var subband = layout.ToneSpan[tone].Subband;
        var density = 1 / layout.SubbandWeight(subband);
        adjoint.View.SetAdjoint(channels[tone]);
        for (var user = 0; user < layout.Users; user++)
        {
            Product.Set(q[user, subband], Rows(adjoint, user), Rows(shaped, user), density);
        }

        Product.SetHermitian(adjoint, shaped, total);
        total.View.AddIdentity();
        cholesky.Factor(total);
        return cholesky;
    }

    /// <summary>Factors W_−k, the interference and noise that one user meets, on the tone of the last <see cref="Factor"/>.</summary>
    public Cholesky FactorWithout(int user)
    {
        others.CopyFrom(total);
        Product.AddAdjoint(Rows(adjoint, user), Rows(shaped, user), others, -1);
        cholesky.Factor(others);
        return cholesky;
    }

    private MatrixView Rows(ComplexMatrix matrix, int user) => matrix.View.RowBlock(layout.FirstColumn(user), layout.Antennas(user));
}
