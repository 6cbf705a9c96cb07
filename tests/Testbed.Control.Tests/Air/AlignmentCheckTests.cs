using Testbed.Air.Receiver;
using Testbed.Dsp;

namespace Testbed.Control.Tests.Air;

/// <summary>Three antennas with one link each. The profiles are made from the formula of a delayed path in unit noise.</summary>
public sealed class AlignmentCheckTests
{
    private const int FftSize = 64;
    private const int Subcarriers = 52;
    private const int Pilots = 4;
    private const double Snr = 4;
    private static readonly double[] Whole = [1, 1, 1];
    private readonly SeededRandom random = new(1);
    private readonly DelaySpectrum[] profiles = [.. Enumerable.Range(0, 3).Select(_ => new DelaySpectrum(FftSize, 0))];
    private readonly AlignmentCheck check;

    public AlignmentCheckTests()
    {
        check = new(profiles, Pilots, Subcarriers);
        Assert.All(Enumerable.Range(0, 20), _ => Assert.Null(Frame()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-3)]
    [InlineData(20)]
    public void A_peak_that_moves_names_its_antenna(double delaySamples) => Assert.Equal(1, Frame(delaySamples));

    [Fact]
    public void A_peak_that_is_wiped_out_while_its_power_stays_names_its_antenna() => Assert.Equal(1, Frame(snr: 0, spreadSnr: Snr));

    [Fact]
    public void A_fade_takes_the_power_too_and_is_no_shift() => Assert.Null(Frame(snr: Snr / 1000));

    [Fact]
    public void A_weak_echo_that_noise_lifts_over_the_first_path_is_no_shift()
    {
        var power = new float[2 * FftSize];
        Array.Fill(power, 1);
        power[0] = 5;
        power[6] = 26;
        check.Restart();
        profiles[1].Clear();
        profiles[1].Add(power, 1, links: 1);

        Assert.Null(check.FindShiftedAntenna(Whole, change: 0));
    }

    [Fact]
    public void Users_who_all_arrive_late_are_no_shift()
    {
        Array.ForEach(profiles, profile => Fill(profile, 3, Snr, 0));

        Assert.Null(check.FindShiftedAntenna(Whole, change: 0));
    }

    [Fact]
    public void A_longer_cable_is_accepted_after_some_frames() =>
        Assert.InRange(Enumerable.Range(0, 100).Count(_ => Frame(delaySamples: 2) is not null), 5, 12);

    [Fact]
    public void A_peak_that_is_low_because_its_users_were_hit_is_no_shift() => Assert.Null(Frame(snr: 0.01, spreadSnr: Snr, share: 0.002));

    /// <summary>A frame in which only the middle antenna is unusual.</summary>
    private int? Frame(double delaySamples = 0, double snr = Snr, double spreadSnr = 0, double share = 1)
    {
        Fill(profiles[0], 0, Snr, 0);
        Fill(profiles[1], delaySamples, snr, spreadSnr);
        Fill(profiles[2], 0, Snr, 0);
        return check.FindShiftedAntenna([1, share, 1], change: 0);
    }

    private void Fill(DelaySpectrum profile, double delaySamples, double snr, double spreadSnr)
    {
        var bins = new Iq[2 * FftSize];
        for (var frequency = -Subcarriers / 2; frequency < Subcarriers / 2; frequency++)
        {
            var path = Iq.FromTurns(-frequency * delaySamples / FftSize) * (float)Math.Sqrt(Pilots * snr);
            bins[frequency & (bins.Length - 1)] = path + (Iq)(Math.Sqrt(1 + spreadSnr) * random.NextComplexGaussian());
        }

        new Fft(bins.Length).Inverse(bins, bins);
        profile.Clear();
        profile.Add(Array.ConvertAll(bins, value => value.Power), 1f / Subcarriers, links: 1);
    }
}
