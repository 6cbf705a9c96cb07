namespace Testbed.Air.Receiver;

/// <summary>
/// Measures how much of the users' power arrives too late for the prefix. Each repeat of the pilots has its own sequence, so
/// what spills from one symbol into the next is power that the repeats do not have in common.
/// </summary>
internal sealed class DelaySpreadMeter(int subcarriers)
{
    /// <summary>Distortion and Doppler shift stay below this share of the signal.</summary>
    private const double MinShare = 0.02;

    /// <summary>With more than this share of the power in one path, what the repeats do not share has another cause.</summary>
    private const double MaxConcentration = 0.75;

    private const double Sigmas = 4;

    /// <summary>How far the noise floor may be off, however long the run.</summary>
    private const double NoiseError = 0.01;

    private double signal;
    private double spilt;
    private double links;
    private double nearPeak;
    private double atAllDelays;

    /// <summary>The share of the received power that spills over, or null where that is harmless or may be chance.</summary>
    public double? SpiltShare
    {
        get
        {
            var doubt = (Sigmas * Math.Sqrt(links / subcarriers)) + (NoiseError * links);
            var isSpread = nearPeak < MaxConcentration * atAllDelays;
            return isSpread && spilt > doubt && spilt > MinShare * signal ? Math.Min(1, spilt / signal) : null;
        }
    }

    /// <summary>Takes in one user's pilots.</summary>
    /// <param name="profile">Of the sum of the repeats.</param>
    /// <param name="peak">Its strongest path.</param>
    /// <param name="repeats">How many were summed; at least 2.</param>
    /// <param name="repeatPower">The mean power of one repeat, summed over the links, with 1 for each link's noise.</param>
    public void Add(DelaySpectrum profile, DelayPeak peak, int repeats, double repeatPower)
    {
        var common = (profile.Mean - repeatPower) / (repeats - 1);
        signal += repeatPower - profile.Links;
        spilt += repeatPower - profile.Links - common;
        links += profile.Links;
        nearPeak += profile.PowerNear(peak.DelaySamples);
        atAllDelays += profile.TotalPower;
    }
}
