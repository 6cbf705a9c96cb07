using Testbed.Mimo.Algebra;

namespace Testbed.Mimo.Estimation;

/// <summary>
/// V̂ = Σ_{s≠s'} Ĥ_s† P̂ Ĥ_s' / (S(S − 1)), in O(S): it is the Hermitian part of 2·Σ_s (Ĥ_1 + … + Ĥ_{s−1})† P̂ Ĥ_s / (S(S − 1)).
/// </summary>
internal sealed class PairwiseGradient(UplinkLayout layout)
{
    private readonly ComplexMatrix filtered = new(layout.ReceiveAntennas, layout.TransmitAntennas);

    /// <summary>Adds one tone's part to the gradients of its subband, and writes the mean of its estimates.</summary>
    public void Add(int tone, ComplexMatrix precision, ComplexMatrix[] estimates, ComplexMatrix mean, UserMatrices gradients)
    {
        var count = estimates.Length;
        if (count == 1)
        {
            AddPair(tone, estimates[0], precision, estimates[0], 1, gradients);
            return;
        }

        mean.CopyFrom(estimates[0]);
        for (var s = 1; s < count; s++)
        {
            AddPair(tone, mean, precision, estimates[s], 2.0 / count / (count - 1), gradients);
            mean.View.Add(estimates[s]);
        }

        mean.View.Scale(1.0 / count);
    }

    /// <summary>Adds scale·A_k† P B_k for every user k, weighted by the tone's share of its subband.</summary>
    public void AddPair(int tone, MatrixView a, MatrixView precision, MatrixView b, double scale, UserMatrices gradients)
    {
        var (subband, weight) = layout.ToneSpan[tone];
        scale *= weight / layout.SubbandWeight(subband);
        Product.Set(precision, b, filtered);
        for (var user = 0; user < layout.Users; user++)
        {
            Product.AddAdjoint(layout.Columns(a, user), layout.Columns(filtered, user), gradients[user, subband], scale);
        }
    }

    /// <summary>Takes the Hermitian part, once every tone is in.</summary>
    public void Finish(UserMatrices gradients)
    {
        for (var user = 0; user < layout.Users; user++)
        {
            for (var b = 0; b < layout.Subbands; b++)
            {
                gradients[user, b].View.Hermitize();
            }
        }
    }
}
