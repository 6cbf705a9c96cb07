using System.Numerics;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Calibration.Results;
using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Radio;
using Testbed.Results;

namespace Testbed.Calibration.Steps;

/// <summary>
/// IQ images at both ends, and the users' LO leakage. The receivers are tuned a little off the user's carrier, so that the
/// transmitter's image and leakage, which mirror about its own LO, part from the receiver's image and DC offset.
/// </summary>
internal static class IqStep
{
    private const int Neighbours = 2;
    private const int MaxSoundings = 16;

    // An error's share of its limit: what is aimed for, and what must be within reach for more soundings to be worth it.
    private const double WantedShare = 0.25;
    private const double UsefulShare = 0.5;

    public static void Run(StepContext context)
    {
        if (context.Rig.Devices.FirstOrDefault(device => device.Radio.Info.TunesPartlyDigitally) is { } coarse)
        {
            throw new UnsuitableRadioException($"{coarse.Name} tunes its LO in coarse steps and does the rest digitally, so its images "
                + "would be measured wrongly. Correct such a USRP with UHD's own uhd_cal_* programs.");
        }

        var offsetsHz = context.Rig.Users.ToDictionary(user => user, user => OffsetHz(context, user));
        var before = context.Verifies ? null : Measure(context, offsetsHz, corrects: false);
        foreach (var ((kind, device, channel), value) in before ?? [])
        {
            context.Store(kind, device, channel, value);
        }

        foreach (var (key, after) in Measure(context, offsetsHz, corrects: true).OrderBy(entry => entry.Key.Kind.Transmits))
        {
            var node = key.Kind.Transmits ? key.Device.User! : key.Device.Receiver!;
            var (scale, limitDbc) = Bound(context, key.Kind, key.Device);
            var figure = new Figure(node.Name, key.Channel, key.Kind.Name, "dBc").Residue(before?[key] * scale, after * scale, limitDbc);
            context.AddResidue(figure, key.Kind, key.Device, key.Channel);
            if (before is not null)
            {
                context.Findings.NoteChannel(node, key.Channel, found => With(found, key.Kind, before[key].Parts));
            }
        }
    }

    private static CalibratedChannel With(CalibratedChannel found, Kind kind, double[] value)
    {
        if (kind == Kind.ReceiveImage)
        {
            return found with { RxImage = value };
        }

        return kind == Kind.TransmitImage ? found with { TxImage = value } : found with { TxLeakage = value };
    }

    /// <summary>
    /// At an eighth of a turn per symbol past a whole number, the receiver's image falls wholly in the part that
    /// nothing is sent in.
    /// </summary>
    private static double OffsetHz(StepContext context, RigDevice user)
    {
        var bench = context.Bench;
        var sounding = bench.Sounding(Sounding.Each(user.User!.Antennas), context.Options.Samples / 4, user.User.PowerDbfs);
        var heard = bench.During(bench.Setup(user), session => session.Sound(user, context.Rig.Receivers, sounding))
            .First(reception => reception is not null)!;
        return (heard.TurnsPerSample - (((sounding.SymbolSamples / 64) + 0.125) / sounding.SymbolSamples)) * bench.SampleRateHz;
    }

    /// <summary>What turns a value into a share of the signal, and the limit on that.</summary>
    private static (double Scale, double LimitDbc) Bound(StepContext context, Kind kind, RigDevice device) =>
        kind == Kind.TransmitLeakage
            ? (Decibels.ToAmplitude(-device.User!.PowerDbfs), context.Options.MaxLeakageDbc)
            : (1, context.Options.MaxImageDbc);

    /// <summary>A chain in a fade needs more soundings. They are taken together, since starting a radio costs far more than one.</summary>
    private static Dictionary<(Kind Kind, RigDevice Device, int Channel), ComplexEstimate> Measure(
        StepContext context, Dictionary<RigDevice, double> offsetsHz, bool corrects)
    {
        var sums = new Dictionary<(Kind Kind, RigDevice Device, int Channel), RatioSum>();
        var taken = 0;
        var wanted = 1;
        while (true)
        {
            AddRound(context, offsetsHz, corrects, wanted - taken, sums);
            taken = wanted;
            var estimates = sums.ToDictionary(entry => entry.Key, entry => entry.Value.Ratio);
            var shares = estimates.Select(entry => (entry.Value.Uncertainty, Bound: Bound(context, entry.Key.Kind, entry.Key.Device)))
                .Select(entry => entry.Uncertainty * entry.Bound.Scale / Decibels.ToAmplitude(entry.Bound.LimitDbc));
            var needs = shares.Where(share => share * Math.Sqrt((double)taken / MaxSoundings) < UsefulShare)
                .Select(share => taken * Math.Pow(share / WantedShare, 2));
            wanted = (int)Math.Min(MaxSoundings, Math.Ceiling(needs.DefaultIfEmpty().Max()));
            if (wanted <= taken)
            {
                return estimates;
            }

            // The need is itself an estimate, so at least doubling keeps the rounds few.
            wanted = Math.Min(MaxSoundings, Math.Max(wanted, 2 * taken));
            context.Bench.Progress?.Expect(context.Bench.Experiment.Users.Sum(user => user.Antennas));
        }
    }

    // One transmit channel streams at a time, because all of a device's leak at the same frequency.
    private static void AddRound(
        StepContext context,
        Dictionary<RigDevice, double> offsetsHz,
        bool corrects,
        int soundings,
        Dictionary<(Kind, RigDevice, int), RatioSum> sums)
    {
        var bench = context.Bench;
        var hearing = new Hearing();
        RatioSum Sum(Kind kind, RigDevice device, int channel) =>
            sums.GetValueOrDefault((kind, device, channel)) ?? (sums[(kind, device, channel)] = new());
        int Sound(Session session, RigDevice user, int channel, Sounding sounding)
        {
            var image = Sum(Kind.TransmitImage, user, channel);
            var leakage = Sum(Kind.TransmitLeakage, user, channel);
            for (var count = 0; count < soundings; count++)
            {
                var heard = hearing.Sound(session, user, context.Rig.Receivers, sounding);
                foreach (var (device, reception) in context.Rig.Receivers.Zip(heard).Where(entry => entry.Second is not null))
                {
                    var mirrored = reception!.Mirrored();
                    foreach (var (chain, receiveChannel) in device.Settings.Receive!.Channels.Index())
                    {
                        Add(reception, mirrored, chain, Sum(Kind.ReceiveImage, device, receiveChannel), image, leakage);
                    }
                }
            }

            return soundings;
        }

        foreach (var user in context.Rig.Users)
        {
            var sounding = bench.Sounding(Sounding.Each(1), context.Options.Samples, user.User!.PowerDbfs);
            foreach (var (antenna, channel) in user.User.Channels.Index())
            {
                var setup = bench.Setup(user).ToDictionary(entry => entry.Key, entry => Narrow(entry.Value, antenna, offsetsHz[user]));
                bench.During(setup, session => Sound(session, user, channel, sounding), corrects);
            }
        }

        hearing.RequireAll();
    }

    /// <summary>A device with as many channels each way keeps them equal, which a B210 insists on.</summary>
    private static RadioSettings Narrow(RadioSettings settings, int antenna, double offsetHz) => settings with
    {
        Receive = settings.Receive is { } receive
            ? receive with
            {
                FrequencyHz = receive.FrequencyHz + offsetHz,
                Channels = receive.Channels.Count == settings.Transmit?.Channels.Count ? [receive.Channels[antenna]] : receive.Channels,
            }
            : null,
        Transmit = settings.Transmit is { } transmit ? transmit with { Channels = [transmit.Channels[antenna]] } : null,
    };

    /// <summary>Each part is measured against the signal of the neighbouring cycles, which has the same channel but other noise.</summary>
    private static void Add(
        Reception reception, Components mirrored, int chain, RatioSum receiveImage, RatioSum transmitImage, RatioSum leakage)
    {
        var sounding = reception.Sounding;
        var parts = reception.Parts;
        for (var cycle = 0; cycle < sounding.Cycles; cycle++)
        {
            var reference = Reference(reception, chain, cycle);
            var signal = IqMath.Correlate(parts.Signal(chain, cycle, 0), reference);
            var weight = Complex.Conjugate(Sounding.SumNearCarrier(reference));
            receiveImage.Add(IqMath.Correlate(mirrored.Signal(chain, cycle, 0), reference).Conjugate(), signal.Conjugate());
            transmitImage.Add(IqMath.Correlate(parts.Image(chain, cycle, 0), reference), signal);
            leakage.Add(
                parts.Carrier(chain, cycle, 0) * weight,
                parts.Signal(chain, cycle, 0)[sounding.HighestBin] * weight / sounding.Amplitude);
        }
    }

    private static Iq[] Reference(Reception reception, int chain, int cycle)
    {
        var sum = new Iq[reception.Sounding.Bins];
        foreach (var near in Enumerable.Range(cycle - Neighbours, (2 * Neighbours) + 1)
            .Where(near => near != cycle && near >= 0 && near < reception.Sounding.Cycles))
        {
            IqMath.AddScaled(reception.Parts.Signal(chain, near, 0), new(1, 0), sum);
        }

        return sum;
    }
}
