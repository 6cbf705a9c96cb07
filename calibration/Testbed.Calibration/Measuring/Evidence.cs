namespace Testbed.Calibration.Measuring;

/// <summary>How far some links stand out of the noise, in standard deviations of each.</summary>
/// <param name="InPhase">From adding a sounding's cycles and bins in phase, around the strongest path, which finds a faint link.</param>
/// <param name="ByPower">From adding their powers, which finds a fading one.</param>
/// <param name="Links">How many are summed.</param>
internal readonly record struct Evidence(double InPhase, double ByPower, int Links)
{
    private const double SureDeviations = 6;

    public bool IsSure => Math.Max(InPhase, ByPower) > SureDeviations * Math.Sqrt(Links);

    public static Evidence operator +(Evidence a, Evidence b) => new(a.InPhase + b.InPhase, a.ByPower + b.ByPower, a.Links + b.Links);
}
