using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Dsp;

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
    private readonly Iq[][] polynomials;
    private readonly Iq[] unramp;
    private readonly IqBuffer coefficients;
    private readonly double[] energies;

    public ChannelSmoother(FramePlan plan)
    {
        this.plan = plan;
        var echoOrders = (int)(Math.PI * plan.PrefixSamples * plan.ActiveSubcarriers / plan.FftSize);
        polynomials = Polynomials(plan, Math.Min(plan.ActiveSubcarriers, echoOrders + SpareOrders));
        unramp = new Iq[plan.ActiveSubcarriers];
        coefficients = new(plan.UserAntennas.Max() * plan.ReceiveAntennas, polynomials.Length);
        energies = new double[polynomials.Length];
    }

    public void Smooth(ReceivedFrame frame, int user, UserChannel channel)
    {
        var turnsPerBin = -frame.DelaySamples(user) / plan.FftSize;
        for (var subcarrier = 0; subcarrier < unramp.Length; subcarrier++)
        {
            channel.Ramp[subcarrier] = Iq.FromTurns(turnsPerBin * plan.Frequency(subcarrier));
            unramp[subcarrier] = channel.Ramp[subcarrier].Conjugate();
        }

        var errorVariance = Project(frame, user, channel);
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

        channel.ErrorVariance = errorVariance * keptNoise / plan.ActiveSubcarriers;
        channel.PilotSnr = frame.Repeats(user) > 0 ? pilotSnr : 0;
    }

    /// <summary>Orthonormal over the active subcarriers, by Gram-Schmidt.</summary>
    private static Iq[][] Polynomials(FramePlan plan, int orders)
    {
        double[] frequencies = [.. Enumerable.Range(0, plan.ActiveSubcarriers).Select(subcarrier => (double)plan.Frequency(subcarrier))];
        var found = new List<double[]>();
        var next = new double[frequencies.Length];
        Array.Fill(next, 1);
        while (found.Count < orders)
        {
            foreach (var lower in found)
            {
                TensorPrimitives.MultiplyAdd(lower, -TensorPrimitives.Dot<double>(lower, next), next, next.AsSpan());
            }

            TensorPrimitives.Divide(next, TensorPrimitives.Norm<double>(next), next.AsSpan());
            found.Add([.. next]);
            TensorPrimitives.Multiply<double>(next, frequencies, next);
        }

        return [.. found.Select(polynomial => polynomial.Select(value => new Iq((float)value, 0)).ToArray())];
    }

    /// <summary>Replaces each run of subcarriers that were hit by a line between its clean neighbours.</summary>
    private static void Bridge(Span<Iq> link, ReadOnlySpan<bool> hit)
    {
        var lastClean = -1;
        for (var subcarrier = 0; subcarrier < link.Length; subcarrier++)
        {
            if (hit[subcarrier])
            {
                continue;
            }

            var from = link[lastClean < 0 ? subcarrier : lastClean];
            for (var between = lastClean + 1; between < subcarrier; between++)
            {
                link[between] = from + ((link[subcarrier] - from) * ((float)(between - lastClean) / (subcarrier - lastClean)));
            }

            lastClean = subcarrier;
        }

        link[(lastClean + 1)..].Fill(lastClean < 0 ? default : link[lastClean]);
    }

    /// <summary>Finds each order's mean energy over that of noise, and returns the raw estimates' mean error variance.</summary>
    private double Project(ReceivedFrame frame, int user, UserChannel channel)
    {
        Array.Clear(energies);
        var meanVariance = 0.0;
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            var variance = MeanNoise(frame, antenna) / Math.Max(1, frame.Repeats(user));
            meanVariance += variance / plan.ReceiveAntennas;
            for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
            {
                var link = channel.LinkIndex(antenna, sender);
                var raw = channel.Links[link];
                IqMath.Multiply(frame.Channel(antenna, plan.FirstColumn(user) + sender), unramp, raw);
                Bridge(raw, frame.SubcarrierHit);
                for (var order = 0; order < polynomials.Length; order++)
                {
                    var coefficient = IqMath.Correlate(raw, polynomials[order]);
                    coefficients[link][order] = coefficient;
                    energies[order] += coefficient.Power / (variance * channel.Links.Channels);
                }
            }
        }

        return meanVariance;
    }

    /// <summary>An order lowers the error if its energy is twice that of noise. With few links, chance asks for more.</summary>
    private int SignificantOrders(int links)
    {
        var threshold = 2 + (2.0 / links);
        var orders = 1;
        var surplus = 0.0;
        for (var order = 1; order < energies.Length; order++)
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

    private static double MeanNoise(ReceivedFrame frame, int antenna)
    {
        var power = 0.0;
        for (var tone = 0; tone < frame.Tones.Count; tone++)
        {
            power += frame.Tones.Layout.Tones[tone].Weight * frame.Noise(tone)[antenna, antenna].Real;
        }

        return power;
    }
}
