using System.Numerics;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Modem.Framing;

namespace Testbed.Modem.Receiver;

/// <summary>The linear half of MMSE-SIC on one frame: estimate a mode from what is left, and subtract one that is known.</summary>
internal sealed class Equalizer
{
    private readonly FramePlan plan;
    private readonly CellMap cells;
    private readonly MmseFilter[] filters;
    private readonly Cholesky cholesky;
    private readonly ComplexMatrix channelAdjoint;
    private readonly IqBuffer weights;
    private readonly Iq[] product;
    private readonly bool[] erased;
    private readonly bool[] selected;
    private readonly float[] sinrs;
    private int column;

    public Equalizer(FramePlan plan, CellMap cells)
    {
        this.plan = plan;
        this.cells = cells;
        filters = [.. Enumerable.Range(0, cells.Subcarriers).Select(_ => new MmseFilter(plan.ReceiveAntennas, plan.TransmitAntennas))];
        cholesky = new(plan.ReceiveAntennas);
        channelAdjoint = new(plan.UserAntennas.Max(), plan.ReceiveAntennas);
        weights = new(plan.ReceiveAntennas, cells.Subcarriers);
        product = new Iq[cells.Subcarriers];
        erased = new bool[cells.Subcarriers];
        selected = new bool[cells.Subcarriers];
        sinrs = new float[cells.Subcarriers];
        Residual = new(plan.ReceiveAntennas, cells.Count);
    }

    /// <summary>Each antenna's cells, less all that has been cancelled.</summary>
    public IqBuffer Residual { get; }

    /// <summary>The last estimated mode's SINR on each subcarrier. Zero where it was not estimated.</summary>
    public ReadOnlySpan<float> Sinrs => sinrs;

    /// <summary>Takes a frame in. What was hit is set to zero, so that it stays out of every sum.</summary>
    public void Start(ReceivedFrame frame, Grant grant, UserChannel[] channels)
    {
        for (var tone = 0; tone < frame.Tones.Count; tone++)
        {
            var first = frame.Tones.First(tone);
            for (var subcarrier = first; subcarrier < first + frame.Tones.Width(tone); subcarrier++)
            {
                SetChannels(subcarrier, grant, channels);
                var isRegular = filters[subcarrier].TryStart(frame.Noise(tone), grant.Distortion, cholesky);
                erased[subcarrier] = frame.SubcarrierHit[subcarrier] || !isRegular;
            }
        }

        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            frame.Data[antenna][..cells.Count].CopyTo(Residual[antenna]);
            for (var symbol = 0; symbol < cells.Symbols; symbol++)
            {
                if (frame.SymbolHit[symbol])
                {
                    Row(Residual[antenna], symbol).Clear();
                }
            }
        }
    }

    /// <summary>Estimates a mode's symbols, still turned by its user's phase: in its used subbands, or else in the others.</summary>
    public void Estimate(StreamGrant mode, bool inUsedSubbands, Span<Iq> estimates)
    {
        column = mode.Column;
        for (var subcarrier = 0; subcarrier < cells.Subcarriers; subcarrier++)
        {
            selected[subcarrier] = !erased[subcarrier] && mode.UsedSubbands[cells.Subband(subcarrier)] == inUsedSubbands;
            sinrs[subcarrier] = selected[subcarrier] ? (float)filters[subcarrier].Select(column) : 0;
            for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
            {
                weights[antenna][subcarrier] = selected[subcarrier] ? (Iq)filters[subcarrier].Weight(antenna) : default;
            }
        }

        estimates.Clear();
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            for (var symbol = 0; symbol < cells.Symbols; symbol++)
            {
                IqMath.Multiply(Row(Residual[antenna], symbol), weights[antenna], product);
                IqMath.AddScaled(product, new(1, 0), Row(estimates, symbol));
            }
        }
    }

    /// <summary>Subtracts the last estimated mode, given its symbols and its user's phase in each OFDM symbol.</summary>
    public void Cancel(Span<Iq> symbols, ReadOnlySpan<Iq> phasors)
    {
        for (var subcarrier = 0; subcarrier < cells.Subcarriers; subcarrier++)
        {
            var filter = filters[subcarrier];
            if (selected[subcarrier])
            {
                filter.Cancel();
            }

            for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
            {
                weights[antenna][subcarrier] = selected[subcarrier] ? (Iq)Complex.Conjugate(-filter.Rows[column, antenna]) : default;
            }
        }

        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            for (var symbol = 0; symbol < cells.Symbols; symbol++)
            {
                IqMath.Multiply(Row(symbols, symbol), weights[antenna], product);
                IqMath.AddScaled(product, phasors[symbol], Row(Residual[antenna], symbol));
            }
        }
    }

    private Span<Iq> Row(Span<Iq> frameCells, int symbol) => frameCells.Slice(symbol * cells.Subcarriers, cells.Subcarriers);

    private void SetChannels(int subcarrier, Grant grant, UserChannel[] channels)
    {
        for (var user = 0; user < plan.Users; user++)
        {
            var senders = plan.UserAntennas[user];
            if (!grant.Present[user])
            {
                filters[subcarrier].ClearUser(plan.FirstColumn(user), senders);
                continue;
            }

            var channel = channels[user];
            var adjoint = channelAdjoint.View.RowBlock(0, senders);
            channel.GetAdjoint(subcarrier, channel.Ramp[subcarrier], adjoint);
            filters[subcarrier].SetModes(plan.FirstColumn(user), adjoint, grant.Precoders[user, cells.Subband(subcarrier)]);
        }
    }
}
