namespace Testbed.Mimo.Learning;

/// <summary>
/// The default step, in units of 1/tr(QV), where the rate's curvature is at most about 1 at any SNR and size.
/// It grows while moves keep paying. From the first that does not, it only falls, as cuts^−0.75: not at all on a smooth climb,
/// and under noise slowly enough that Σγ diverges, yet fast enough that Σγ² does not.
/// </summary>
internal sealed class AutomaticStep
{
    private const double Start = 2;
    private const double StartTimesDelay = 3;
    private const double MaxGrowth = 16;
    private const double Decay = 0.75;

    // A move whose ratio is no higher has not paid. A delayed loop is critically damped near 1/e, and already rings at 0.
    private const double MinPromptRatio = 0.1;
    private const double MinDelayedRatio = 0.3;

    /// <summary>Scores that are being forgotten need a larger step to stay sharp.</summary>
    private const double GrowthWhileForgetting = 2.5;

    private double growth = 1;
    private double cuts;

    /// <summary>Drops a share of the cuts, and all that are older than the scores now are.</summary>
    public void Forget(double share)
    {
        if (share > 0)
        {
            cuts = Math.Min(cuts * (1 - share), 1 / share);
            growth = Math.Max(growth, GrowthWhileForgetting);
        }
    }

    /// <param name="ratio">From the <see cref="OvershootDetector"/>.</param>
    /// <param name="delay">Updates from a move to the first gradient that shows it. That many verdicts weigh as one.</param>
    public double Next(double? ratio, int delay)
    {
        var surplus = ratio - (delay > 1 ? MinDelayedRatio : MinPromptRatio);
        if (surplus <= 0)
        {
            cuts += (0.5 - (2 * surplus.Value)) / delay;
        }
        else if (surplus > 0 && cuts == 0)
        {
            growth = Math.Min(MaxGrowth, growth * Math.Pow(1 + surplus.Value, 1.0 / delay));
        }

        return growth * Math.Min(Start, StartTimesDelay / delay) / Math.Pow(1 + cuts, Decay);
    }
}
