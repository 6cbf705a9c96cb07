namespace Testbed.Air.Receiver;

/// <summary>
/// Notices a receive channel whose samples are shifted against the others', which no driver reports. A small shift moves
/// the antenna's delay peak. A large one leaves its power there but wipes the peak out, which fading cannot do.
/// </summary>
internal sealed class AlignmentCheck(DelaySpectrum[] profiles, int pilots, int subcarriers)
{
    /// <summary>The weight of a new frame in what is usual.</summary>
    private const double NewFrameWeight = 0.1;

    /// <summary>A peak has moved if less than this share of it is left where it belongs.</summary>
    private const double MaxShareLeftBehind = 0.25;

    /// <summary>A moved peak is one sharp path. Anything broader is an echo that has faded up.</summary>
    private const double MinConcentration = 0.85;

    // A peak is wiped out if no more than this share of its usual height is left, or of a height that is surely signal.
    private const double MaxShareOfUsualPeak = 0.08;
    private const double MaxShareOfSureHeight = 0.75;

    /// <summary>The root of a peak's height scatters by 0.7 from noise, so a fall of this much is not chance.</summary>
    private const double MinRootFall = 3.5;

    // The power is still there if this share of it is, less a margin for noise on each link. A fade takes it away.
    private const double MinShareOfUsualPower = 0.5;
    private const double NoiseMarginPerLink = 0.15;

    /// <summary>On a moving channel the root of the peak may fall by so many times what the motion gives on average.</summary>
    private const double FadeSigmas = 2;

    /// <summary>A channel that looks shifted in more than this share of frames has a longer cable, which does no harm.</summary>
    private const double MaxSuspicion = 0.6;

    /// <summary>Pilots of which bursts have left a smaller share say too little of an antenna's peak.</summary>
    private const double MinTellingShare = 0.5;

    private readonly Usual[] usuals = new Usual[profiles.Length];
    private readonly DelayPeak[] peaks = new DelayPeak[profiles.Length];
    private int frames;

    /// <summary>The shifted antenna, judged from the pilots of the frame just estimated, or null.</summary>
    /// <param name="shares">For each antenna, the share of its usual power that the pilots which were not hit should bring.</param>
    /// <param name="change">The share of its energy by which the channel moves in a frame.</param>
    public int? FindShiftedAntenna(ReadOnlySpan<double> shares, double change)
    {
        if (ArrayDelay() is not { } arrayDelay)
        {
            return null;
        }

        int? shifted = null;
        frames++;
        var weight = Math.Max(NewFrameWeight, 1.0 / frames);
        for (var antenna = 0; antenna < profiles.Length; antenna++)
        {
            var profile = profiles[antenna];
            var usual = usuals[antenna];
            var expected = usual.Scaled(shares[antenna]);
            var fade = Math.Min(1, FadeSigmas * Math.Sqrt(change / profile.Links));
            var faded = expected with { Peak = expected.Peak * (1 - fade) * (1 - fade) };
            var looksShifted = HasMoved(profile, peaks[antenna], arrayDelay) || IsWipedOut(profile, faded, arrayDelay);
            if (looksShifted && usual.Suspicion < MaxSuspicion)
            {
                shifted = antenna;
            }

            var peak = (double)peaks[antenna].Height - profile.Links;
            var isTelling = !looksShifted && shares[antenna] > MinTellingShare;
            usuals[antenna] = new(
                double.Lerp(usual.Suspicion, looksShifted ? 1 : 0, NewFrameWeight),
                usual.Peak + (weight * (peak - expected.Peak)),
                isTelling ? peak / shares[antenna] : usual.LastPeak,
                usual.Power + (weight * (profile.Mean - profile.Links - expected.Power)));
        }

        return shifted;
    }

    /// <summary>Forgets what is usual, when the noise that it was measured against has changed.</summary>
    public void Restart()
    {
        Array.Clear(usuals);
        frames = 0;
    }

    private static bool IsBeyondChance(double higher, double lower) => Math.Sqrt(higher) - Math.Sqrt(lower) > MinRootFall;

    private static bool HasMoved(DelaySpectrum profile, DelayPeak peak, double arrayDelay) =>
        profile.At(arrayDelay) - profile.Links < MaxShareLeftBehind * (peak.Height - profile.Links)
        && IsBeyondChance(peak.Height, profile.At(arrayDelay))
        && profile.IsSignal(peak.Height)
        && profile.Concentration(peak.DelaySamples) > MinConcentration;

    /// <summary>The antenna nearest to where users are kept stands for the array. Null if none hears a peak.</summary>
    private double? ArrayDelay()
    {
        double? nearest = null;
        for (var antenna = 0; antenna < profiles.Length; antenna++)
        {
            var peak = profiles[antenna].Strongest();
            peaks[antenna] = peak;
            var isNearer = nearest is not { } delay || Math.Abs(peak.DelaySamples) < Math.Abs(delay);
            if (isNearer && profiles[antenna].IsSignal(peak.Height))
            {
                nearest = peak.DelaySamples;
            }
        }

        return nearest;
    }

    private bool IsWipedOut(DelaySpectrum profile, Usual usual, double arrayDelay)
    {
        var height = profile.HighestNear(arrayDelay);
        var mean = profile.Mean;
        var sureHeight = profile.SureHeight * mean / profile.Links;
        var peakIsGone = height < Math.Max(mean + (MaxShareOfUsualPeak * usual.Peak), MaxShareOfSureHeight * sureHeight);

        // Noise hides a weak user's motion, and the usual peak lags behind its fades. A slip is sudden.
        var fallIsNoChance = IsBeyondChance(Math.Min(usual.Peak, usual.LastPeak) + profile.Links, height);

        // Shifted pilots no longer add up over the repeats, so only one repeat's share of the usual power can remain.
        var spreadPower = mean - profile.Links - (Math.Max(0, height - mean) / subcarriers);
        var powerRemains = spreadPower > (MinShareOfUsualPower * usual.Power / pilots) - (NoiseMarginPerLink * profile.Links);
        return peakIsGone && fallIsNoChance && powerRemains;
    }

    /// <summary>An antenna's recent past. Powers are above the noise.</summary>
    /// <param name="Suspicion">How often it looked shifted.</param>
    /// <param name="Peak">Its peak, on average.</param>
    /// <param name="LastPeak">Its peak in the last frame in which it did not look shifted.</param>
    /// <param name="Power">Its mean power.</param>
    private readonly record struct Usual(double Suspicion, double Peak, double LastPeak, double Power)
    {
        public Usual Scaled(double share) => new(Suspicion, Peak * share, LastPeak * share, Power * share);
    }
}
