using Testbed.Mimo.Algebra;

namespace Testbed.Mimo;

/// <summary>
/// Every user's transmit covariance Q in every subband. A user's traces sum to 1, since power is part of the channel.
/// A subcarrier of subband b carries Q divided by the weight of b.
/// </summary>
public sealed class CovarianceProfile
{
    /// <summary>Uniform power.</summary>
    public CovarianceProfile(UplinkLayout layout)
    {
        ArgumentNullException.ThrowIfNull(layout);
        Layout = layout;
        Matrices = new(layout);
        SetUniform();
    }

    /// <summary>The users and subbands that it has a covariance for.</summary>
    public UplinkLayout Layout { get; }

    internal UserMatrices Matrices { get; }

    /// <summary>One user's covariance on one subband, which a learner changes in place.</summary>
    public ComplexMatrix this[int user, int subband] => Matrices[user, subband];

    /// <summary>Copies a profile with the same users and subbands. Its tones may differ.</summary>
    public void CopyFrom(CovarianceProfile source)
    {
        ArgumentNullException.ThrowIfNull(source);
        if (!Layout.SharesUsersWith(source.Layout))
        {
            throw new ArgumentException("The profiles differ in their users or subbands.", nameof(source));
        }

        Matrices.CopyFrom(source.Matrices);
    }

    internal void SetUniform()
    {
        for (var user = 0; user < Layout.Users; user++)
        {
            for (var b = 0; b < Layout.Subbands; b++)
            {
                this[user, b].View.SetIdentity(Layout.SubbandWeight(b) / Layout.Antennas(user));
            }
        }
    }
}
