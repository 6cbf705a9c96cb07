using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Air.Frames;

/// <summary>Forms one user's data, x = Q^½·s: to send it, or to take it out of what was received.</summary>
internal sealed class Precoder(FramePlan plan, int user)
{
    private readonly HermitianEigen eigen = new(plan.UserAntennas[user]);
    private readonly ComplexMatrix[] roots =
        [.. Enumerable.Range(0, plan.Subbands).Select(_ => new ComplexMatrix(plan.UserAntennas[user], plan.UserAntennas[user]))];

    public static Precoder[] ForEachUser(FramePlan plan) => [.. Enumerable.Range(0, plan.Users).Select(user => new Precoder(plan, user))];

    public void Set(CovarianceProfile carried)
    {
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            // A subband's share of the power is spread over its own subcarriers only.
            eigen.SquareRoot(carried[user, subband], roots[subband], 1 / carried.Layout.SubbandWeight(subband));
        }
    }

    /// <summary>Fills <paramref name="sent"/> with one antenna's active subcarriers in a data symbol.</summary>
    public void Precode(IqBuffer codewords, int symbol, int antenna, Span<Iq> sent)
    {
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            Precode(codewords, symbol, antenna, subband, sent[plan.FirstSubcarrier(subband)..plan.FirstSubcarrier(subband + 1)]);
        }
    }

    /// <summary>The same for the subcarriers of one subband.</summary>
    public void Precode(IqBuffer codewords, int symbol, int antenna, int subband, Span<Iq> sent)
    {
        var first = (symbol * plan.ActiveSubcarriers) + plan.FirstSubcarrier(subband);
        var root = roots[subband];
        sent.Clear();
        for (var stream = 0; stream < root.Columns; stream++)
        {
            IqMath.AddScaled(codewords[plan.FirstColumn(user) + stream].Slice(first, sent.Length), (Iq)root[antenna, stream], sent);
        }
    }
}
