namespace Testbed.Air.Receiver;

/// <summary>
/// Notices a receive channel whose samples are shifted against the others', which no driver reports. A small shift moves
/// the antenna's delay peak. A large one leaves its power there but wipes the peak out, which fading cannot do.
/// </summary>
internal sealed class AlignmentCheck(DelaySpectrum[] profiles, int pilots, int subcarriers)
{
    private const double Memory = 0.9;
    private readonly (double Suspicion, double Peak, double Excess)[] usual = new (double, double, double)[profiles.Length];
    private int frames;

    /// <summary>The shifted antenna, judged from the pilots of the frame just estimated, or null.</summary>
    public int? FindShiftedAntenna()
    {
        // The antenna nearest to where users are kept stands for the array.
        var reference = double.PositiveInfinity;
        foreach (var profile in profiles)
        {
            var delay = profile.Strongest(out var height);
            reference = Math.Abs(delay) < Math.Abs(reference) && profile.IsSignal(height) ? delay : reference;
        }

        if (!double.IsFinite(reference))
        {
            return null;
        }

        int? shifted = null;
        var weight = Math.Max(1 - Memory, 1.0 / ++frames);
        for (var antenna = 0; antenna < profiles.Length; antenna++)
        {
            var (profile, before) = (profiles[antenna], usual[antenna]);
            var delay = profile.Strongest(out var height);
            var (peak, excess) = ((double)height - profile.Links, profile.Mean - profile.Links);
            var moved = profile.At(reference) - profile.Links < 0.25 * peak && profile.IsSignal(height) && profile.Concentration(delay) > 0.85;

            // The root of a peak's height scatters by 0.7 from noise, so a fall of 3.5 is not chance.
            var near = profile.HighestNear(reference);
            var wiped = near < Math.Max(profile.Mean + (0.08 * before.Peak), profile.SureHeight * profile.Mean / profile.Links * 0.75)
                && Math.Sqrt(before.Peak + profile.Links) - Math.Sqrt(near) > 3.5
                && excess - (Math.Max(0, near - profile.Mean) / subcarriers) > (0.5 * before.Excess / pilots) - (0.15 * profile.Links);

            // A channel that is always late has a longer cable, which does no harm.
            shifted = (moved || wiped) && before.Suspicion < 0.6 ? antenna : shifted;
            usual[antenna] = (double.Lerp(before.Suspicion, moved || wiped ? 1 : 0, 1 - Memory), double.Lerp(before.Peak, peak, weight), double.Lerp(before.Excess, excess, weight));
        }

        return shifted;
    }
}
