namespace Testbed.Air.Receiver;

/// <summary>
/// Decides whether a user is there when its pilots' peak is not surely more than noise. One frame cannot tell for a user who
/// is always faint, and dropping its low frames would bias its channel upward, so the evidence is summed over frames (CUSUM).
/// </summary>
internal sealed class FaintUser
{
    /// <summary>A user whose peak is usually above so many sure heights is not faint, and one low frame means that it is missing.</summary>
    private const double FaintBelowSureHeights = 3;

    /// <summary>The log likelihood ratio for absence at which a user is missing. Chance gets there about once in e⁹ tries.</summary>
    private const double MaxEvidence = 9;

    // The root of a peak's height is near normal with this variance. Without a signal it lies this far above the root of the links.
    private const double RootVariance = 0.45;
    private const double NoiseRootOffset = 0.5;

    /// <summary>However faint a user has been, its root is taken to lie this far above that of noise.</summary>
    private const double MinRootLead = 0.6;

    private const double NewFrameWeight = 0.1;

    private double usualRoot;
    private double evidence;
    private int frames;
    private bool hasBeenMissed;
    private bool isMissing;

    /// <summary>Forgets the user's usual height.</summary>
    public void Restart()
    {
        usualRoot = 0;
        frames = 0;
        Clear();
    }

    /// <summary>Drops the evidence that it is missing, as when it has been searched for anew.</summary>
    public void Clear()
    {
        evidence = 0;
        isMissing = false;
    }

    /// <summary>Notes a frame in which the user was surely heard.</summary>
    public void NoteSure(float height)
    {
        Clear();
        Learn(height);
    }

    /// <summary>Whether to take the user as heard, from the height at the delay where it belongs.</summary>
    public bool IsHeard(DelaySpectrum profile, float height)
    {
        if (usualRoot * usualRoot >= FaintBelowSureHeights * profile.SureHeight)
        {
            return false;
        }

        // A user who is locked at a wrong offset raises every delay a little, and must not pass for a faint one.
        height *= (float)Math.Min(1, profile.Links / profile.Mean);
        var isLikely = height > profile.LikelyHeight;
        if (frames == 0 && !isLikely && !hasBeenMissed)
        {
            // Nothing is known of the user yet. It may be a strong one whose burst was lost.
            hasBeenMissed = true;
            return false;
        }

        var absent = Math.Sqrt(profile.Links) + NoiseRootOffset;
        var present = Math.Max(usualRoot, absent + MinRootLead);
        var logRatio = (present - absent) * (((present + absent) / 2) - Math.Sqrt(height)) / RootVariance;
        evidence = Math.Clamp(evidence + logRatio, 0, MaxEvidence);
        isMissing = isMissing ? evidence >= MaxEvidence / 2 : evidence >= MaxEvidence && !isLikely;
        if (!isMissing)
        {
            Learn(height);
        }

        return !isMissing;
    }

    private void Learn(float height)
    {
        frames = Math.Min(frames + 1, (int)(1 / NewFrameWeight));
        usualRoot += (Math.Sqrt(height) - usualRoot) / frames;
    }
}
