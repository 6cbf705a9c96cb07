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

    private const double MinCommonShare = 0.5;
    private const double Sigmas = 4;

    /// <summary>How far the noise floor may be off, however long the run.</summary>
    private const double NoiseError = 0.01;

    // Pilots that arrive without a peak more often than both of these have too many paths, however little they spill.
    private const int MaxChancePeakless = 8;
    private const double MinPeaklessShare = 0.25;

    private long readings;
    private long peakless;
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
            var spills = spilt > doubt && spilt > MinShare * signal;
            var hidesPeaks = peakless > Math.Max(MaxChancePeakless, MinPeaklessShare * readings);
            return isSpread && (spills || hidesPeaks) ? Math.Clamp(spilt / signal, 0, 1) : null;
        }
    }

    /// <summary>
    /// Does as <see cref="Add"/> for a user who was not heard, if the repeats surely have most of their power in common. They are
    /// then its pilots, and its paths are too many for any to stand out.
    /// </summary>
    public void AddUnheard(DelaySpectrum profile, DelayPeak peak, int repeats, double repeatPower)
    {
        var common = CommonPower(profile, repeats, repeatPower);
        var isBeyondChance = common > Sigmas * repeatPower / Math.Sqrt(profile.Links * subcarriers);
        if (isBeyondChance && common > MinCommonShare * (repeatPower - profile.Links))
        {
            peakless++;
            Add(profile, peak, repeats, repeatPower);
        }
    }

    /// <summary>Takes in one user's pilots.</summary>
    /// <param name="profile">Of the sum of the repeats.</param>
    /// <param name="peak">Its strongest path.</param>
    /// <param name="repeats">How many were summed; at least 2.</param>
    /// <param name="repeatPower">The mean power of one repeat, summed over the links, with 1 for each link's noise.</param>
    public void Add(DelaySpectrum profile, DelayPeak peak, int repeats, double repeatPower)
    {
        var common = CommonPower(profile, repeats, repeatPower);
        signal += repeatPower - profile.Links;
        spilt += repeatPower - profile.Links - common;
        links += profile.Links;
        readings++;
        nearPeak += profile.PowerNear(peak.DelaySamples);
        atAllDelays += profile.TotalPower;
    }

    private static double CommonPower(DelaySpectrum profile, int repeats, double repeatPower) =>
        (profile.Mean - repeatPower) / (repeats - 1);
}
