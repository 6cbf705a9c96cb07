using System.Numerics;
using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Framing;

namespace Testbed.Modem.Adaptation;

/// <summary>Writes a frame's grant: the eigenmodes of its covariances, the order of decoding, and what each mode can carry there.</summary>
internal sealed class Scheduler(FramePlan plan, CellMap cells, int probes)
{
    /// <summary>A mode whose SINR in a subband is below this is not worth using there.</summary>
    public const double MinSinrDb = -15;

    private readonly HermitianEigen eigen = new(plan.UserAntennas.Max());
    private readonly SinrPredictor predictor = new(plan, probes);
    private readonly List<StreamGrant> order = new(plan.TransmitAntennas);
    private readonly int maxModes = plan.UserAntennas.Max();

    /// <param name="grant">A grant that has been reset for its frame.</param>
    /// <param name="carried">The frame's covariances.</param>
    /// <param name="memory">The channel so far.</param>
    /// <param name="link">The state of the frame's trial.</param>
    /// <param name="turn">Counts the trial's frames. Users take turns at being decoded first, which is the worst place.</param>
    public void Schedule(Grant grant, CovarianceProfile carried, ChannelMemory memory, LinkState link, int turn)
    {
        for (var user = 0; user < plan.Users; user++)
        {
            for (var subband = 0; subband < plan.Subbands; subband++)
            {
                FindBasis(carried[user, subband], grant.Bases[user, subband]);
            }
        }

        grant.SetPrecoders(carried);
        grant.Distortion.CopyFrom(link.Distortion);
        link.TurnSpreads.CopyTo(grant.TurnSpreads, 0);
        PutInOrder(grant, turn);
        predictor.Predict(memory, grant, link.Distortion, order);
        foreach (var mode in order)
        {
            ChooseBlocks(mode, memory, link);
            if (mode.Blocks > 0)
            {
                grant.Add(mode);
            }
        }
    }

    private void FindBasis(ComplexMatrix covariance, ComplexMatrix basis)
    {
        eigen.Decompose(covariance);
        for (var mode = 0; mode < basis.Columns; mode++)
        {
            var strongest = TensorPrimitives.IndexOfMax<double>(eigen.Values);
            eigen.Values[strongest] = double.NegativeInfinity;
            for (var antenna = 0; antenna < basis.Rows; antenna++)
            {
                basis[antenna, mode] = Complex.Conjugate(eigen.Basis[strongest, antenna]);
            }
        }
    }

    /// <summary>Weak modes come first. Every order has the same sum capacity, and this one spends least of it on short blocks.</summary>
    private void PutInOrder(Grant grant, int turn)
    {
        order.Clear();
        for (var mode = maxModes - 1; mode >= 0; mode--)
        {
            for (var place = 0; place < plan.Users; place++)
            {
                var user = (turn + place) % plan.Users;
                if (grant.Present[user] && mode < plan.UserAntennas[user])
                {
                    order.Add(grant.Modes[plan.FirstColumn(user) + mode]);
                }
            }
        }
    }

    private void ChooseBlocks(StreamGrant mode, ChannelMemory memory, LinkState link)
    {
        var symbols = 0;
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            mode.UsedSubbands[subband] = TensorPrimitives.Max(predictor.InSubband(memory, mode, subband)) >= MinSinrDb;
            symbols += mode.UsedSubbands[subband] ? cells.PayloadCells(subband) : 0;
        }

        if (symbols > 0)
        {
            var sinrsDb = predictor.InUsedSubbands(memory, mode);
            var choice = RateChoice.Choose(sinrsDb, symbols, link.MarginsDb[mode.User], link.Share);
            mode.Format = choice.Format;
            mode.Blocks = choice.Blocks;
            mode.MarginDb = link.MarginsDb[mode.User];
            mode.PredictedBits = mode.Blocks > 0 ? RateChoice.SupportedBits(mode.Format, sinrsDb, mode.MarginDb) : 0;
        }

        if (mode.Blocks == 0)
        {
            Array.Clear(mode.UsedSubbands);
        }
    }
}
