using Testbed.Air.Frames;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;

namespace Testbed.Modem.Adaptation;

/// <summary>Each mode's SINR on the remembered channel, if all before it are cancelled. One instance serves one thread.</summary>
internal sealed class SinrPredictor(FramePlan plan, int probes)
{
    private readonly MmseFilter filter = new(plan.ReceiveAntennas, plan.TransmitAntennas);
    private readonly Cholesky cholesky = new(plan.ReceiveAntennas);
    private readonly double[] sinrsDb = new double[plan.TransmitAntennas * probes];
    private readonly double[] selected = new double[probes];

    /// <summary>Takes the modes in the given order. Those that are left out count as filler, which is cancelled first.</summary>
    public void Predict(ChannelMemory memory, Grant grant, MatrixView distortion, List<StreamGrant> order)
    {
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            for (var probe = memory.FirstProbe(subband); probe < memory.FirstProbe(subband + 1); probe++)
            {
                filter.Rows.Clear();
                foreach (var mode in order)
                {
                    var precoder = grant.Precoders[mode.User, subband].View.ColumnBlock(mode.Mode, 1);
                    filter.SetModes(mode.Column, memory.ChannelAdjoint(probe, mode.User), precoder);
                }

                var isRegular = filter.TryStart(memory.Noise(probe), distortion, cholesky);
                foreach (var mode in order)
                {
                    sinrsDb[(mode.Column * probes) + probe] = Decibels.FromPower(isRegular ? filter.Select(mode.Column) : 0);
                    filter.Cancel();
                }
            }
        }
    }

    /// <summary>A mode's SINR on each probe of one subband.</summary>
    public ReadOnlySpan<double> InSubband(ChannelMemory memory, StreamGrant mode, int subband) =>
        sinrsDb.AsSpan(mode.Column * probes, probes)[memory.FirstProbe(subband)..memory.FirstProbe(subband + 1)];

    /// <summary>A mode's SINR on each probe of the subbands that it uses. Valid until the next call.</summary>
    public ReadOnlySpan<double> InUsedSubbands(ChannelMemory memory, StreamGrant mode)
    {
        var count = 0;
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            if (mode.UsedSubbands[subband])
            {
                var own = InSubband(memory, mode, subband);
                own.CopyTo(selected.AsSpan(count));
                count += own.Length;
            }
        }

        return selected.AsSpan(0, count);
    }
}
