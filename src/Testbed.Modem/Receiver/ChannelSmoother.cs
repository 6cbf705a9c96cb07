using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Mimo.Algebra;

namespace Testbed.Modem.Receiver;

/// <summary>
/// Estimates a user's channel on each subcarrier. The pilots of one subcarrier alone would cost 2 dB or more, so the user's
/// delay is taken out and the rest is fitted by polynomials over frequency, of as many orders as stand out from the noise.
/// A flat channel keeps one order, and a long echo many. A wide band is fitted in segments of equal width. An order stands
/// for the same echoes in all of them, so they are judged together.
/// </summary>
internal sealed class ChannelSmoother
{
    /// <summary>Orders beyond those that an echo at the end of the prefix needs.</summary>
    private const int SpareOrders = 8;

    /// <summary>In subcarriers. A fit costs the square of its width, and building its basis the cube.</summary>
    private const int MaxSegmentWidth = 256;

    private readonly FramePlan plan;
    private readonly PolynomialBasis[] segments;
    private readonly Iq[] unramp;

    /// <summary>By segment: each link's coefficient of each order.</summary>
    private readonly IqBuffer[] coefficients;
    private readonly ComplexMatrix adjoints;
    private readonly ComplexMatrix weighted;

    /// <summary>By order: the mean energy of its coefficients, over that of the noise in them.</summary>
    private readonly double[] energies;

    /// <summary>By order: the segments that have enough clean subcarriers for it.</summary>
    private readonly int[] segmentCounts;

    public ChannelSmoother(FramePlan plan)
    {
        this.plan = plan;
        var active = plan.ActiveSubcarriers;
        var count = (int)Math.Ceiling((double)active / MaxSegmentWidth);
        var width = (int)Math.Ceiling((double)active / count);
        var echoOrders = (int)(Math.PI * plan.PrefixSamples * width / plan.FftSize);
        var maxOrders = Math.Min(width, echoOrders + SpareOrders);
        PolynomialBasis Segment(int index) => new(plan, index * active / count, (index + 1) * active / count, maxOrders);
        segments = [.. Enumerable.Range(0, count).Select(Segment)];
        unramp = new Iq[active];
        coefficients = [.. segments.Select(_ => new IqBuffer(plan.UserAntennas.Max() * plan.ReceiveAntennas, maxOrders))];
        adjoints = new(maxOrders, plan.ReceiveAntennas);
        weighted = new(maxOrders, plan.ReceiveAntennas);
        energies = new double[maxOrders];
        segmentCounts = new int[maxOrders];
    }

    public void Smooth(ReceivedFrame frame, int user, ComplexMatrix noisePrecision, UserChannel channel)
    {
        RemoveDelay(frame, user, channel);
        MeasureOrders(frame, user, noisePrecision, channel);
        var links = channel.Links.Channels;
        var orders = SignificantOrders(links);
        channel.Links.All.Clear();
        var keptNoise = 0.0;
        var pilotSnr = 0.0;
        for (var order = 0; order < orders; order++)
        {
            // The Wiener gain. The mean is kept whole, so that a weak user's channel is never taken for zero.
            var gain = order == 0 ? 1 : Math.Max(0, 1 - (1 / energies[order]));
            keptNoise += gain * segmentCounts[order];
            pilotSnr += Math.Max(0, energies[order] - 1) * links * segmentCounts[order];
            AddOrder(order, (float)gain, channel);
        }

        var cleanSubcarriers = frame.SubcarrierHit.AsSpan().Count(false);
        channel.ErrorVariance = keptNoise / cleanSubcarriers / Math.Max(1, frame.Repeats(user));
        channel.PilotSnr = frame.Repeats(user) > 0 ? pilotSnr : 0;
    }

    /// <summary>Sets the channel's ramp, and its links to the pilots' estimates without it.</summary>
    private void RemoveDelay(ReceivedFrame frame, int user, UserChannel channel)
    {
        var turnsPerBin = -frame.DelaySamples(user) / plan.FftSize;
        for (var subcarrier = 0; subcarrier < unramp.Length; subcarrier++)
        {
            channel.Ramp[subcarrier] = Iq.FromTurns(turnsPerBin * plan.Frequency(subcarrier));
            unramp[subcarrier] = channel.Ramp[subcarrier].Conjugate();
        }

        for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
        {
            for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
            {
                var link = channel.Links[channel.LinkIndex(antenna, sender)];
                IqMath.Multiply(frame.Channel(antenna, plan.FirstColumn(user) + sender), unramp, link);
            }
        }
    }

    private void MeasureOrders(ReceivedFrame frame, int user, ComplexMatrix noisePrecision, UserChannel channel)
    {
        Array.Clear(energies);
        Array.Clear(segmentCounts);
        for (var segment = 0; segment < segments.Length; segment++)
        {
            segments[segment].LeaveOut(frame.SubcarrierHit);
            Project(segment, user, noisePrecision, channel);
            for (var order = 0; order < segments[segment].Orders; order++)
            {
                segmentCounts[order]++;
            }
        }

        var scale = (double)Math.Max(1, frame.Repeats(user)) / channel.Links.Channels;
        for (var order = 0; order < energies.Length; order++)
        {
            energies[order] *= scale / Math.Max(1, segmentCounts[order]);
        }
    }

    /// <summary>Finds a segment's coefficients, and adds their energies to those of their orders.</summary>
    private void Project(int segment, int user, ComplexMatrix noisePrecision, UserChannel channel)
    {
        var polynomials = segments[segment];
        for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
        {
            for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
            {
                var link = channel.LinkIndex(antenna, sender);
                var raw = channel.Links[link][polynomials.Subcarriers];
                for (var order = 0; order < polynomials.Orders; order++)
                {
                    var coefficient = IqMath.Correlate(raw, polynomials[order]);
                    coefficients[segment][link][order] = coefficient;
                    adjoints[order, antenna] = coefficient.Conjugate();
                }
            }

            // c†N⁻¹c, so that an interferer from one direction does not drown the others.
            Product.Set(adjoints, noisePrecision, weighted);
            for (var order = 0; order < polynomials.Orders; order++)
            {
                energies[order] += weighted.View.RowBlock(order, 1).Dot(adjoints.View.RowBlock(order, 1));
            }
        }
    }

    /// <summary>An order lowers the error if its energy is twice that of noise. With few coefficients, chance asks for more.</summary>
    private int SignificantOrders(int links)
    {
        var orders = Math.Min(1, segmentCounts[0]);
        var surplus = 0.0;
        for (var order = 1; order < energies.Length && segmentCounts[order] > 0; order++)
        {
            var threshold = 2 + (2.0 / (links * segmentCounts[order]));
            surplus += energies[order] - threshold;
            if (surplus > 0)
            {
                orders = order + 1;
                surplus = 0;
            }
        }

        return orders;
    }

    private void AddOrder(int order, float gain, UserChannel channel)
    {
        for (var segment = 0; segment < segments.Length; segment++)
        {
            var polynomials = segments[segment];
            for (var link = 0; link < channel.Links.Channels && order < polynomials.Orders; link++)
            {
                var coefficient = coefficients[segment][link][order] * gain;
                IqMath.AddScaled(polynomials[order], coefficient, channel.Links[link][polynomials.Subcarriers]);
            }
        }
    }
}
