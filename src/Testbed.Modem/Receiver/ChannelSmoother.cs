using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Modem.Receiver;

/// <summary>
/// Estimates a user's channel on each subcarrier. The pilots of one subcarrier alone would cost 2 dB or more, so the user's
/// delay is taken out and the rest is fitted by polynomials over frequency, of as many orders as stand out from the noise.
/// A flat channel keeps one order, and a long echo many.
/// </summary>
internal sealed class ChannelSmoother
{
    /// <summary>Orders beyond those that an echo at the end of the prefix needs.</summary>
    private const int SpareOrders = 8;

    private readonly FramePlan plan;
    private readonly PolynomialBasis polynomials;
    private readonly Iq[] unramp;
    private readonly IqBuffer coefficients;
    private readonly ComplexMatrix adjoints;
    private readonly ComplexMatrix weighted;
    private readonly double[] energies;

    public ChannelSmoother(FramePlan plan)
    {
        this.plan = plan;
        var echoOrders = (int)(Math.PI * plan.PrefixSamples * plan.ActiveSubcarriers / plan.FftSize);
        polynomials = new(plan, echoOrders + SpareOrders);
        unramp = new Iq[plan.ActiveSubcarriers];
        coefficients = new(plan.UserAntennas.Max() * plan.ReceiveAntennas, polynomials.Orders);
        adjoints = new(polynomials.Orders, plan.ReceiveAntennas);
        weighted = new(polynomials.Orders, plan.ReceiveAntennas);
        energies = new double[polynomials.Orders];
    }

    public void Smooth(ReceivedFrame frame, int user, ComplexMatrix noisePrecision, UserChannel channel)
    {
        var turnsPerBin = -frame.DelaySamples(user) / plan.FftSize;
        for (var subcarrier = 0; subcarrier < unramp.Length; subcarrier++)
        {
            channel.Ramp[subcarrier] = Iq.FromTurns(turnsPerBin * plan.Frequency(subcarrier));
            unramp[subcarrier] = channel.Ramp[subcarrier].Conjugate();
        }

        polynomials.LeaveOut(frame.SubcarrierHit);
        Project(frame, user, noisePrecision, channel);
        var orders = SignificantOrders(channel.Links.Channels);
        channel.Links.All.Clear();
        var keptNoise = 0.0;
        var pilotSnr = 0.0;
        for (var order = 0; order < orders; order++)
        {
            // The Wiener gain. The mean is kept whole, so that a weak user's channel is never taken for zero.
            var gain = order == 0 ? 1 : Math.Max(0, 1 - (1 / energies[order]));
            keptNoise += gain;
            pilotSnr += Math.Max(0, energies[order] - 1) * channel.Links.Channels;
            for (var link = 0; link < channel.Links.Channels; link++)
            {
                IqMath.AddScaled(polynomials[order], coefficients[link][order] * (float)gain, channel.Links[link]);
            }
        }

        channel.ErrorVariance = keptNoise / polynomials.CleanSubcarriers / Math.Max(1, frame.Repeats(user));
        channel.PilotSnr = frame.Repeats(user) > 0 ? pilotSnr : 0;
    }

    /// <summary>Finds each order's coefficients, and their mean energy over that of the noise in them.</summary>
    private void Project(ReceivedFrame frame, int user, ComplexMatrix noisePrecision, UserChannel channel)
    {
        Array.Clear(energies);
        var scale = (double)Math.Max(1, frame.Repeats(user)) / channel.Links.Channels;
        for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
        {
            for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
            {
                var link = channel.LinkIndex(antenna, sender);
                var raw = channel.Links[link];
                IqMath.Multiply(frame.Channel(antenna, plan.FirstColumn(user) + sender), unramp, raw);
                for (var order = 0; order < polynomials.Orders; order++)
                {
                    var coefficient = IqMath.Correlate(raw, polynomials[order]);
                    coefficients[link][order] = coefficient;
                    adjoints[order, antenna] = coefficient.Conjugate();
                }
            }

            // c†N⁻¹c, so that an interferer from one direction does not drown the others.
            Product.Set(adjoints, noisePrecision, weighted);
            for (var order = 0; order < polynomials.Orders; order++)
            {
                energies[order] += scale * weighted.View.RowBlock(order, 1).Dot(adjoints.View.RowBlock(order, 1));
            }
        }
    }

    /// <summary>An order lowers the error if its energy is twice that of noise. With few links, chance asks for more.</summary>
    private int SignificantOrders(int links)
    {
        var threshold = 2 + (2.0 / links);
        var orders = Math.Min(1, polynomials.Orders);
        var surplus = 0.0;
        for (var order = 1; order < polynomials.Orders; order++)
        {
            surplus += energies[order] - threshold;
            if (surplus > 0)
            {
                orders = order + 1;
                surplus = 0;
            }
        }

        return orders;
    }
}
