using Testbed.Mimo;
using Testbed.Mimo.Algebra;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Scoring;

/// <summary>
/// The channel as measured: the mean of its whitened estimates while it stays still. Once it varies, the weight of a new
/// frame is the share of its surprise that estimation error does not explain, which is a Kalman filter's steady gain.
/// </summary>
internal sealed class ChannelAverage(UplinkLayout layout)
{
    private const int MaxFrames = 200;
    private const int SurpriseFrames = 20;

    /// <summary>Keeps the scatter of the surprise itself from passing for movement.</summary>
    private const double SurpriseMargin = 1.25;
    private readonly MovementTest movement = new(layout);
    private readonly double[] surprises = new double[layout.Users];
    private readonly double[] signalEnergies = new double[layout.Users];
    private readonly int[] counts = new int[layout.Users];

    public ChannelSet Channels { get; } = new(layout);

    /// <summary>The variance of each of a user's entries in <see cref="Channels"/>.</summary>
    public double[] Errors { get; } = new double[layout.Users];

    public bool Varies => movement.Varies;

    public double ErrorShare => movement.ErrorShare;

    /// <summary>The variance of one entry of a measurement's whitened mean channel, from the spread of its pilots' estimates.</summary>
    public static double ErrorOf(Measurement measurement)
    {
        var spread = 0.0;
        var noise = 0.0;
        for (var tone = 0; tone < measurement.Layout.Tones.Count; tone++)
        {
            for (var pilot = 0; pilot < measurement.Pilots; pilot++)
            {
                spread += measurement.Channel(tone, pilot).View.SquaredNorm() - measurement.MeanChannel(tone).View.SquaredNorm();
            }

            noise += measurement.Noise(tone).View.Trace();
        }

        return Math.Max(0, spread) / (measurement.Pilots - 1) / measurement.Pilots / noise / measurement.Layout.TransmitAntennas;
    }

    /// <param name="latest">A frame's estimate.</param>
    /// <param name="isFresh">The users whose columns were measured in that frame.</param>
    /// <param name="error">The variance of each of its entries.</param>
    public void Add(ChannelSet latest, ReadOnlySpan<bool> isFresh, double error)
    {
        movement.Add(latest, isFresh, error);
        for (var user = 0; user < layout.Users; user++)
        {
            if (isFresh[user])
            {
                var weight = NextWeight(latest, user, error);
                Channels.Blend(latest, user, weight);
                Errors[user] = ((1 - weight) * (1 - weight) * Errors[user]) + (weight * weight * error);
                signalEnergies[user] = double.Lerp(signalEnergies[user], latest.SignalEnergy(user, error), weight);
                RestoreEnergy(user);
            }
        }
    }

    /// <summary>Matching the phases of noisy estimates lengthens their mean. The mean of their energies has no such fault.</summary>
    private void RestoreEnergy(int user)
    {
        if (signalEnergies[user] > 0)
        {
            Channels.Scale(user, Math.Sqrt(signalEnergies[user] / Channels.Energy(user)));
        }
    }

    private double NextWeight(ChannelSet latest, int user, double error)
    {
        var earlier = counts[user];
        counts[user]++;
        if (earlier == 0)
        {
            return 1;
        }

        surprises[user] = double.Lerp(surprises[user], Channels.SquaredDistance(latest, user), 1.0 / Math.Min(earlier, SurpriseFrames));
        var stillWeight = 1.0 / Math.Min(counts[user], MaxFrames);
        var explained = SurpriseMargin * error * latest.Entries(user);
        return Varies && surprises[user] > explained ? Math.Max(stillWeight, 1 - (explained / surprises[user])) : stillWeight;
    }
}
