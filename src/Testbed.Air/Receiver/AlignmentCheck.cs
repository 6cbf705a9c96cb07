namespace Testbed.Air.Receiver;

/// <summary>Notices a receive channel whose samples are shifted against the others', which a driver does not report.</summary>
internal sealed class AlignmentCheck(PilotEstimator estimator)
{
    private const double Memory = 0.9;
    private readonly double[] habit = new double[estimator.AntennaProfiles.Length];

    /// <summary>The shifted antenna, judged from the pilots of the frame just estimated, or null.</summary>
    public int? FindShiftedAntenna()
    {
        // The antenna nearest to where users are kept stands for the array.
        var profiles = estimator.AntennaProfiles;
        var reference = double.PositiveInfinity;
        foreach (var profile in profiles)
        {
            var delay = profile.Strongest(out var height);
            reference = Math.Abs(delay) < Math.Abs(reference) && profile.IsSignal(height) ? delay : reference;
        }

        int? shifted = null;
        for (var antenna = 0; antenna < profiles.Length && double.IsFinite(reference); antenna++)
        {
            var profile = profiles[antenna];
            var delay = profile.Strongest(out var height);
            var apart = profile.At(reference) - profile.Links < 0.25 * (height - profile.Links) && profile.IsSignal(height) && profile.Concentration(delay) > 0.85;

            // A channel that is always late has a longer cable, which does no harm.
            shifted = apart && habit[antenna] < 0.6 ? antenna : shifted;
            habit[antenna] = (Memory * habit[antenna]) + (apart ? 1 - Memory : 0);
        }

        return shifted;
    }
}
