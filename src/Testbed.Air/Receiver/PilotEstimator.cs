using Testbed.Air.Frames;
using Testbed.Dsp;

namespace Testbed.Air.Receiver;

/// <summary>Turns one user's pilots into an estimate of each link on each subcarrier, once per repeat, and finds the user's delay.</summary>
internal sealed class PilotEstimator
{
    private readonly FramePlan plan;
    private readonly PilotBook pilots;
    private readonly int active;
    private readonly int antennas;
    private readonly IqBuffer conjugates;
    private readonly IqBuffer stripped;
    private readonly IqBuffer estimates;
    private readonly Iq[] summed;
    private readonly Iq[] padded;
    private readonly Iq[] impulse;
    private readonly Iq[] ramp;
    private readonly Fft fft;
    private readonly float[][] linkPower;
    private readonly DelaySpectrum profile;
    private readonly double[] usualHeights;

    public PilotEstimator(FramePlan plan, PilotBook pilots)
    {
        (this.plan, this.pilots, active, antennas) = (plan, pilots, plan.ActiveSubcarriers, plan.ReceiveAntennas);
        var most = plan.UserAntennas.Max();
        conjugates = new(plan.Pilots * plan.TransmitAntennas, active);
        for (int user = 0, row = 0; user < plan.Users; user++)
        {
            for (var symbol = 0; symbol < plan.Pilots * plan.UserAntennas[user]; symbol++, row++)
            {
                pilots.Sequence(user, symbol).ToArray().Select(value => value.Conjugate()).ToArray().CopyTo(conjugates[row]);
            }
        }

        stripped = new(most, antennas * active);
        estimates = new(plan.Pilots * most, antennas * active);
        summed = new Iq[antennas * active];
        (padded, impulse, fft) = (new Iq[2 * plan.FftSize], new Iq[2 * plan.FftSize], new(2 * plan.FftSize));
        ramp = new Iq[plan.ActiveSubcarriers + 1];
        profile = NewProfile();
        usualHeights = new double[plan.Users];
        linkPower = [.. Enumerable.Range(0, antennas).Select(_ => new float[padded.Length])];
        AntennaProfiles = [.. Enumerable.Range(0, antennas).Select(_ => NewProfile())];
    }

    /// <summary>Each receive antenna's profile, summed over the users estimated since it was cleared.</summary>
    public DelaySpectrum[] AntennaProfiles { get; }

    /// <summary>The last user's estimates from one repeat and transmit antenna: each receive antenna's subcarriers in turn.</summary>
    public ReadOnlySpan<Iq> Estimates(int user, int repeat, int antenna) => estimates[(repeat * plan.UserAntennas[user]) + antenna];

    /// <summary>The phase across the subcarriers that the last user's common delay gives. It changes neither W nor V.</summary>
    public ReadOnlySpan<Iq> Ramp => ramp.AsSpan(0, active);

    /// <param name="user">Whose pilots <paramref name="spectra"/> holds.</param>
    /// <param name="spectra">The symbols of all its repeats.</param>
    /// <param name="noisePower">Each antenna's noise on one subcarrier.</param>
    public UserReading Estimate(int user, IqBuffer spectra, ReadOnlySpan<double> noisePower)
    {
        for (var repeat = 0; repeat < plan.Pilots; repeat++)
        {
            Despread(user, repeat, spectra);
        }

        MeasureProfile(user, noisePower);
        var anywhere = profile.Strongest(out var highest);
        var sure = profile.IsSignal(highest);
        var inside = profile.Strongest(sure ? plan.PrefixSamples / 2 : 1, out var height);

        // A user that is always faint gets the benefit of the doubt at the delay where it belongs. A strong one does not.
        if (!sure && !(height > profile.LikelyHeight && highest <= profile.SureHeight && usualHeights[user] < 3 * profile.SureHeight))
        {
            return default;
        }

        usualHeights[user] = usualHeights[user] == 0 ? highest : (0.8 * usualHeights[user]) + (0.2 * highest);
        if (sure && height < highest / 4)
        {
            return new(Heard: true, Mistimed: true, anywhere, 0, double.NaN);
        }

        SetRamp(inside + plan.PrefixSamples - plan.WindowOffset);
        return new(Heard: true, Mistimed: false, inside, 0, double.NaN);
    }

    private DelaySpectrum NewProfile() => new(plan.FftSize, plan.PrefixSamples - plan.WindowOffset);

    private void Despread(int user, int repeat, IqBuffer spectra)
    {
        var count = plan.UserAntennas[user];
        for (var turn = 0; turn < count; turn++)
        {
            var symbol = (repeat * count) + turn;
            var conjugate = conjugates[(plan.Pilots * plan.FirstColumn(user)) + symbol];
            for (var antenna = 0; antenna < antennas; antenna++)
            {
                IqMath.Multiply(conjugate, spectra[antenna][(symbol * active)..], stripped[turn][(antenna * active)..]);
            }
        }

        for (var sender = 0; sender < count; sender++)
        {
            var estimate = estimates[(repeat * count) + sender];
            IqMath.Scale(stripped[0], pilots.Code(user, 0, sender).Conjugate(), estimate);
            for (var turn = 1; turn < count; turn++)
            {
                IqMath.AddScaled(stripped[turn], pilots.Code(user, turn, sender).Conjugate(), estimate);
            }
        }
    }

    private void MeasureProfile(int user, ReadOnlySpan<double> noisePower)
    {
        var (count, half) = (plan.UserAntennas[user], active / 2);
        Array.ForEach(linkPower, static power => Array.Clear(power));
        for (var sender = 0; sender < count; sender++)
        {
            Estimates(user, 0, sender).CopyTo(summed);
            for (var repeat = 1; repeat < plan.Pilots; repeat++)
            {
                IqMath.AddScaled(Estimates(user, repeat, sender), new(1, 0), summed);
            }

            for (var antenna = 0; antenna < antennas; antenna++)
            {
                summed.AsSpan(antenna * active, half).CopyTo(padded.AsSpan(padded.Length - half));
                summed.AsSpan((antenna * active) + half, half).CopyTo(padded.AsSpan(1));
                fft.Inverse(padded, impulse);
                IqMath.AddPower(impulse, linkPower[antenna]);
            }
        }

        profile.Clear();
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var scale = (float)(1 / (noisePower[antenna] * plan.Pilots * active));
            profile.Add(linkPower[antenna], scale, count);
            AntennaProfiles[antenna].Add(linkPower[antenna], scale, count);
        }
    }

    private void SetRamp(double delaySamples)
    {
        var (turns, half) = (-delaySamples / plan.FftSize, active / 2);
        Array.Fill(ramp, new(1, 0));
        IqMath.Rotate(ramp, -half * turns, turns);
        ramp.AsSpan(half + 1).CopyTo(ramp.AsSpan(half));
    }
}
