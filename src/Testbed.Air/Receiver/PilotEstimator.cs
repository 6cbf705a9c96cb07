using System.Numerics.Tensors;
using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Dsp;

namespace Testbed.Air.Receiver;

/// <summary>A sum of a user's pilot repeats.</summary>
/// <param name="Repeats">How many were clean.</param>
/// <param name="MiddleSymbol">Their mean place in the frame.</param>
/// <param name="DelaySamples">The user's delay in them.</param>
internal readonly record struct PilotSum(int Repeats, double MiddleSymbol, double DelaySamples);

/// <summary>
/// Turns one user's whitened pilots into an estimate of each link on each subcarrier, once for each repeat that no burst has
/// hit, and finds the user's delay.
/// </summary>
internal sealed class PilotEstimator
{
    /// <summary>A user is mistimed if its strongest path inside the prefix has less than this share of its strongest of all.</summary>
    private const double MinShareInsidePrefix = 0.25;

    /// <summary>The error of a delay, times the root of its peak's height above the noise.</summary>
    private const double DelayErrorScale = 0.5;

    /// <summary>How far the tracker leaves a user from where it belongs.</summary>
    private const double TrackedDelaySamples = 0.2;

    private readonly FramePlan plan;
    private readonly PilotBook pilots;
    private readonly SubcarrierMask mask;
    private readonly PilotScreen screen;
    private readonly int active;
    private readonly int antennas;
    private readonly IqBuffer conjugates;
    private readonly IqBuffer stripped;
    private readonly IqBuffer estimates;
    private readonly IqBuffer sums;
    private readonly IqBuffer padded;
    private readonly IqBuffer impulse;
    private readonly Iq[] unitWeights;
    private readonly Iq[] ramp;
    private readonly Fft fft;
    private readonly float[] linkPower;
    private readonly DelaySpectrum profile;
    private readonly FaintUser[] faintUsers;
    private readonly double[] repeatPowers;
    private readonly int[] cleanRepeats;
    private readonly PilotSum[] summed;
    private int repeats;

    public PilotEstimator(FramePlan plan, PilotBook pilots, NoiseFloor floor)
    {
        this.plan = plan;
        this.pilots = pilots;
        mask = floor.Mask;
        screen = new(plan, floor);
        active = plan.ActiveSubcarriers;
        antennas = plan.ReceiveAntennas;
        conjugates = Conjugates(plan, pilots);
        stripped = new(plan.Pilots * plan.UserAntennas.Max(), antennas * active);
        estimates = new(stripped.Channels, antennas * active);
        sums = new(plan.TransmitAntennas, antennas * active);
        fft = new(2 * plan.FftSize);
        padded = new(plan.UserAntennas.Max(), fft.Size);
        impulse = new(1, fft.Size);
        unitWeights = [.. Enumerable.Repeat(new Iq(1, 0), active / 2)];
        linkPower = new float[fft.Size];
        ramp = new Iq[active + 1];
        profile = new(plan.FftSize, plan.WindowDelay);
        faintUsers = [.. plan.UserAntennas.Select(_ => new FaintUser())];
        repeatPowers = new double[plan.Pilots];
        cleanRepeats = new int[plan.Pilots];
        summed = new PilotSum[plan.Users];
        AntennaProfiles = new(plan);
        DelaySpread = new(active);
    }

    public AntennaProfiles AntennaProfiles { get; }

    public DelaySpreadMeter DelaySpread { get; }

    /// <summary>Which of the last user's repeats were clean.</summary>
    public ReadOnlySpan<int> CleanRepeats => cleanRepeats.AsSpan(0, repeats);

    /// <summary>The phase across the subcarriers that the last user's common delay gives. It changes neither W nor V.</summary>
    public ReadOnlySpan<Iq> Ramp => ramp.AsSpan(0, active);

    /// <summary>The last user's estimates from one of its clean repeats and antennas: each receive antenna's subcarriers in turn.</summary>
    public ReadOnlySpan<Iq> Estimates(int user, int index, int sender) => estimates[(index * plan.UserAntennas[user]) + sender];

    /// <summary>The sum of those over the clean repeats, for a column of the channel. It stays while the user's pilots are hit.</summary>
    public ReadOnlySpan<Iq> Sum(int column) => sums[column];

    /// <summary>What went into a user's sums.</summary>
    public PilotSum Summed(int user) => summed[user];

    /// <summary>Forgets the users' usual levels, when the noise that they were measured against has changed.</summary>
    public void Restart()
    {
        screen.Restart();
        AntennaProfiles.Restart();
        Array.ForEach(faintUsers, static user => user.Restart());
    }

    /// <summary>Notes that a user is not in this frame, and will come back only once it has been found again.</summary>
    public void NoteAbsent(int user) => faintUsers[user].Clear();

    /// <param name="user">Whose pilots <paramref name="spectra"/> holds.</param>
    /// <param name="spectra">The symbols of all its repeats, masked and whitened.</param>
    /// <param name="isBusy">Whether bursts have been seen lately.</param>
    /// <param name="hit">Receives a mark for each symbol.</param>
    public UserReading Estimate(int user, IqBuffer spectra, bool isBusy, Span<bool> hit)
    {
        Strip(user, spectra);
        screen.Screen(user, stripped, isBusy, hit, repeatPowers);
        var turns = plan.UserAntennas[user];
        var cleanPower = 0.0;
        repeats = 0;
        for (var repeat = 0; repeat < plan.Pilots; repeat++)
        {
            if (!hit.Slice(repeat * turns, turns).Contains(true))
            {
                Despread(user, repeat, repeats);
                cleanPower += repeatPowers[repeat];
                cleanRepeats[repeats++] = repeat;
            }
        }

        if (repeats == 0)
        {
            return new() { IsHit = true };
        }

        MeasureProfile(user);
        var strongest = profile.Strongest();
        var reading = profile.IsSignal(strongest.Height) ? ReadSure(user, strongest) : ReadFaint(user, strongest);
        var isWhole = repeats == plan.Pilots && !mask.HasNarrowband;
        var repeatPower = cleanPower * antennas / repeats;
        if (isWhole && reading.Heard)
        {
            DelaySpread.Add(profile, strongest, repeats, repeatPower);
        }
        else if (isWhole)
        {
            DelaySpread.AddUnheard(profile, strongest, repeats, repeatPower);
        }

        var middleRepeat = (double)TensorPrimitives.Sum(CleanRepeats) / repeats;
        summed[user] = new(repeats, plan.FirstPilotSymbol(user) + (middleRepeat * turns) + ((turns - 1) / 2.0), reading.DelaySamples);
        return reading;
    }

    private static IqBuffer Conjugates(FramePlan plan, PilotBook pilots)
    {
        var conjugates = new IqBuffer(plan.Pilots * plan.TransmitAntennas, plan.ActiveSubcarriers);
        var row = 0;
        for (var user = 0; user < plan.Users; user++)
        {
            for (var symbol = 0; symbol < plan.Pilots * plan.UserAntennas[user]; symbol++)
            {
                Iq[] sequence = [.. pilots.Sequence(user, symbol).ToArray().Select(value => value.Conjugate())];
                sequence.CopyTo(conjugates[row++]);
            }
        }

        return conjugates;
    }

    private UserReading ReadSure(int user, DelayPeak strongest)
    {
        faintUsers[user].NoteSure(strongest.Height);
        var inside = profile.Strongest(plan.PrefixSamples / 2);
        if (inside.Height < MinShareInsidePrefix * strongest.Height)
        {
            return new(Heard: true, Mistimed: true, strongest.DelaySamples, 0, double.NaN);
        }

        SetRamp(inside.DelaySamples);
        return Reading(inside) with { FittedParameters = 1 };
    }

    private UserReading ReadFaint(int user, DelayPeak strongest)
    {
        var peak = profile.Strongest(1);
        var isAnotherSignal = !(strongest.Height <= profile.SureHeight);
        if (isAnotherSignal || !faintUsers[user].IsHeard(profile, peak.Height))
        {
            return default;
        }

        // A faint peak's place is mostly noise, and the tracker knows better.
        var reading = Reading(peak);
        var trust = Math.Pow(TrackedDelaySamples / double.Hypot(TrackedDelaySamples, reading.DelayErrorSamples), 2);
        SetRamp(trust * peak.DelaySamples);
        return reading with { FittedParameters = trust };
    }

    private UserReading Reading(DelayPeak peak) => new(Heard: true, Mistimed: false, peak.DelaySamples, 0, double.NaN)
    {
        DelayErrorSamples = DelayErrorScale / Math.Sqrt(Math.Max(1, peak.Height - profile.LikelyHeight)),
    };

    private void Strip(int user, IqBuffer spectra)
    {
        for (var symbol = 0; symbol < plan.Pilots * plan.UserAntennas[user]; symbol++)
        {
            var conjugate = conjugates[(plan.Pilots * plan.FirstColumn(user)) + symbol];
            IqMath.MultiplyRows(spectra.All[(symbol * active)..], spectra.Length, conjugate, stripped[symbol], active, antennas);
        }
    }

    private void Despread(int user, int repeat, int index)
    {
        var count = plan.UserAntennas[user];
        var turns = stripped.All[(repeat * count * stripped.Length)..];
        Span<Iq> code = stackalloc Iq[count];
        for (var sender = 0; sender < count; sender++)
        {
            for (var turn = 0; turn < count; turn++)
            {
                code[turn] = pilots.Code(user, turn, sender).Conjugate();
            }

            IqMath.Combine(turns, stripped.Length, code, estimates[(index * count) + sender]);
        }
    }

    private void MeasureProfile(int user)
    {
        var count = plan.UserAntennas[user];
        var firstColumn = plan.FirstColumn(user);
        Span<Iq> ones = stackalloc Iq[repeats];
        ones.Fill(new(1, 0));
        for (var sender = 0; sender < count; sender++)
        {
            IqMath.Combine(estimates.All[(sender * estimates.Length)..], count * estimates.Length, ones, sums[firstColumn + sender]);
        }

        profile.Clear();
        var scale = 1f / (repeats * mask.Kept);
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            MeasureLinkPower(firstColumn, count, antenna);
            profile.Add(linkPower, scale, count);
            AntennaProfiles.Add(user, antenna, linkPower, scale, repeats);
        }
    }

    /// <summary>Sums the squared impulse responses from so many columns to one antenna.</summary>
    private void MeasureLinkPower(int firstColumn, int count, int antenna)
    {
        var half = active / 2;
        var size = fft.Size;
        var links = sums.All[((firstColumn * sums.Length) + (antenna * active))..];
        IqMath.MultiplyRows(links, sums.Length, unitWeights, padded.All[(size - half)..], size, count);
        IqMath.MultiplyRows(links[half..], sums.Length, unitWeights, padded.All[1..], size, count);
        Array.Clear(linkPower);
        for (var sender = 0; sender < count; sender++)
        {
            fft.Inverse(padded[sender], impulse.All);
            IqMath.AddPower(impulse.All, linkPower);
        }
    }

    private void SetRamp(double delaySamples)
    {
        var turnsPerSubcarrier = -(delaySamples + plan.WindowDelay) / plan.FftSize;
        var half = active / 2;
        Array.Fill(ramp, new(1, 0));
        IqMath.Rotate(ramp, -half * turnsPerSubcarrier, turnsPerSubcarrier);
        ramp.AsSpan(half + 1).CopyTo(ramp.AsSpan(half));
    }
}
