using System.Numerics;
using Testbed.Air.Frames;
using Testbed.Dsp;
using Testbed.Mimo;

namespace Testbed.Air.Receiver;

/// <summary>Averages a user's estimates over each tone into a measurement, with its repeats brought into phase.</summary>
internal sealed class ToneChannels(FramePlan plan, ToneMap tones, Measurement measurement)
{
    private readonly Complex[] previous = new Complex[tones.Count * plan.TransmitAntennas * plan.ReceiveAntennas];
    private readonly Iq[] means = new Iq[plan.Pilots * tones.Count * plan.UserAntennas.Max() * plan.ReceiveAntennas];

    /// <summary>Stores the estimator's last user, and completes its reading with the carrier offset and SNR.</summary>
    public UserReading Store(int user, PilotEstimator estimator, UserReading reading, ReadOnlySpan<double> noisePower)
    {
        var perRepeat = tones.Count * plan.UserAntennas[user] * plan.ReceiveAntennas;
        Average(user, estimator);

        // What is left of the carrier offset turns each repeat by the same angle from the one before.
        var laterTimesEarlier = (Complex)IqMath.Correlate(means.AsSpan(perRepeat, (plan.Pilots - 1) * perRepeat), means);
        var turns = laterTimesEarlier.Phase / Math.Tau;
        for (var repeat = 1; repeat < plan.Pilots; repeat++)
        {
            var later = means.AsSpan(repeat * perRepeat, perRepeat);
            IqMath.Scale(later, Iq.FromTurns(-repeat * turns), later);
        }

        var snr = 0.0;
        for (var tone = 0; tone < tones.Count; tone++)
        {
            snr += Store(user, tone, perRepeat, noisePower) * tones.Width(tone) / plan.ActiveSubcarriers;
        }

        // The angle's variance has a term for signal times noise, and one for noise times noise.
        snr = Math.Max(snr, 1e-6);
        var (steps, repeatSnr) = (plan.Pilots - 1, snr * plan.ActiveSubcarriers * perRepeat / tones.Count);
        var errorTurns = Math.Sqrt((1 / repeatSnr) + (perRepeat * steps / (2 * repeatSnr * repeatSnr))) / steps / Math.Tau;
        var repeatsPerSecond = plan.SampleRateHz / (plan.UserAntennas[user] * plan.SymbolSamples);
        return reading with { CfoHz = turns * repeatsPerSecond, CfoErrorHz = errorTurns * repeatsPerSecond, SnrDb = Decibels.FromPower(snr) };
    }

    public void Clear(int user)
    {
        for (var tone = 0; tone < tones.Count; tone++)
        {
            for (var repeat = 0; repeat < plan.Pilots; repeat++)
            {
                for (var link = 0; link < plan.UserAntennas[user] * plan.ReceiveAntennas; link++)
                {
                    measurement.Channel(tone, repeat)[link % plan.ReceiveAntennas, plan.FirstColumn(user) + (link / plan.ReceiveAntennas)] = 0;
                }
            }
        }
    }

    private void Average(int user, PilotEstimator estimator)
    {
        var at = 0;
        for (var repeat = 0; repeat < plan.Pilots; repeat++)
        {
            for (var tone = 0; tone < tones.Count; tone++)
            {
                var ramp = estimator.Ramp.Slice(tones.First(tone), tones.Width(tone));
                for (var sender = 0; sender < plan.UserAntennas[user]; sender++)
                {
                    var estimates = estimator.Estimates(user, repeat, sender)[tones.First(tone)..];
                    for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
                    {
                        means[at++] = IqMath.Correlate(estimates.Slice(antenna * plan.ActiveSubcarriers, ramp.Length), ramp) * (1f / ramp.Length);
                    }
                }
            }
        }
    }

    /// <summary>Returns the tone's SNR.</summary>
    private double Store(int user, int tone, int perRepeat, ReadOnlySpan<double> noisePower)
    {
        // The user's common phase is arbitrary in every frame. Matching it to the last frame's lets a learner predict the channel.
        var (antennas, links) = (plan.ReceiveAntennas, perRepeat / tones.Count);
        var last = previous.AsSpan(((tone * plan.TransmitAntennas) + plan.FirstColumn(user)) * antennas, links);
        var (match, snr) = (Complex.Zero, 0.0);
        for (var link = 0; link < links; link++)
        {
            var sum = default(Iq);
            for (var repeat = 0; repeat < plan.Pilots; repeat++)
            {
                sum += means[(repeat * perRepeat) + (tone * links) + link];
            }

            match += last[link] * sum.Conjugate();
            last[link] = sum;
            snr += sum.Power / noisePower[link % antennas];
        }

        var turn = match.Magnitude is var size and > 0 ? match / size : Complex.One;
        foreach (ref var value in last)
        {
            value *= turn;
        }

        for (var repeat = 0; repeat < plan.Pilots; repeat++)
        {
            var channel = measurement.Channel(tone, repeat);
            for (int sender = 0, at = (repeat * perRepeat) + (tone * links); sender < plan.UserAntennas[user]; sender++)
            {
                for (var antenna = 0; antenna < antennas; antenna++)
                {
                    channel[antenna, plan.FirstColumn(user) + sender] = turn * means[at++];
                }
            }
        }

        return (snr / links / plan.Pilots / plan.Pilots) - (1.0 / plan.Pilots / tones.Width(tone));
    }
}
