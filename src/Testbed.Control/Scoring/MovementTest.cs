using Testbed.Mimo;
using Testbed.Mimo.Rates;

namespace Testbed.Control.Scoring;

/// <summary>
/// Whether a channel varies: its estimates spread about their mean over the run by more than their own error. That error is
/// taken from the steps between neighbouring frames, which hold all of it, whatever its cause, and little of a slow movement.
/// </summary>
internal sealed class MovementTest(UplinkLayout layout)
{
    /// <summary>The share of the channel's energy that may vary in a channel that counts as still.</summary>
    private const double MaxStillShare = 0.02;

    /// <summary>Steps this much larger than the pilots' spread explains are movement themselves, as in fast fading.</summary>
    private const double MaxErrorOverPilots = 2;

    /// <summary>The share of the error by which matching noisy phases can shorten the steps.</summary>
    private const double MatchingBias = 0.1;
    private const double SureDeviations = 4;
    private readonly ChannelSet mean = new(layout);
    private readonly ChannelSet previous = new(layout);
    private readonly long[] counts = new long[layout.Users];
    private double energy;
    private double spread;
    private double steps;
    private double pilotError;
    private double entries;

    /// <summary>The energy of one frame's estimation error over that of the channel.</summary>
    public double ErrorShare => pilotError == 0 ? 0 : pilotError / Math.Max(0, energy - pilotError);

    public bool Varies
    {
        get
        {
            // Matching the phases of very noisy estimates leaves the steps shorter than the error.
            var error = Math.Clamp(steps, pilotError, MaxErrorOverPilots * pilotError);
            var doubt = error * (MatchingBias + (SureDeviations / Math.Sqrt(entries)));
            return spread - error > (MaxStillShare * energy) + doubt;
        }
    }

    public void Add(ChannelSet latest, ReadOnlySpan<bool> isFresh, double error)
    {
        for (var user = 0; user < layout.Users; user++)
        {
            if (isFresh[user])
            {
                Add(latest, user, error);
            }
        }
    }

    private void Add(ChannelSet latest, int user, double error)
    {
        var earlier = counts[user];
        counts[user]++;
        if (earlier > 0)
        {
            energy += latest.Energy(user);
            spread += mean.SquaredDistance(latest, user) * earlier / counts[user];
            steps += previous.SquaredDistance(latest, user) / 2;
            pilotError += error * latest.Entries(user);
            entries += latest.Entries(user);
        }

        mean.Blend(latest, user, 1.0 / counts[user]);
        previous.Blend(latest, user, 1);
    }
}
