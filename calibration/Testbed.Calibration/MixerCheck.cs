using System.Numerics;
using Serilog;
using Testbed.Air;
using Testbed.Calibration.Measuring;
using Testbed.Calibration.Profiles;
using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Radio;

namespace Testbed.Calibration;

/// <summary>
/// Holds a profile's DC, leakage and image corrections against the run's own streams, before the first frame. Subtracting a stored
/// value s from a true one t helps only if |t − s| &lt; |t|. A value that is seen to harm is left out. On a chip that corrects itself,
/// so is one that is not seen to help.
/// </summary>
internal sealed class MixerCheck
{
    private const int Samples = 1 << 16;
    private const double SureDeviations = 3;

    // Below this, rounding in a 12-bit converter, which has no image, is too large a share of the noise.
    private const double MinNoiseDbfs = -60;

    private readonly Experiment experiment;
    private readonly RadioRig rig;
    private readonly ILogger log;
    private readonly Dictionary<(RigDevice Device, int Channel), ChainCorrection> receive;
    private readonly Dictionary<(RigDevice Device, int Channel), ChainCorrection> transmit;
    private readonly List<(RigDevice Device, Kind Kind)> leftOut = [];

    private MixerCheck(Experiment experiment, RadioRig rig, Corrections stored, ILogger log)
    {
        this.experiment = experiment;
        this.rig = rig;
        this.log = log;
        receive = ReceiveChains.Zip(stored.Receive).ToDictionary();
        transmit = rig.Users.SelectMany(TransmitChains).Zip(stored.Transmit.SelectMany(chains => chains)).ToDictionary();
    }

    private IEnumerable<(RigDevice Device, int Channel)> ReceiveChains =>
        rig.Receivers.SelectMany(device => device.Receiver!.Channels.Select(channel => (device, channel)));

    /// <summary>The corrections that are fit to use. The radios must be streaming, and nobody else reading them.</summary>
    public static Corrections Run(Experiment experiment, RadioRig rig, Corrections stored, ILogger log, CancellationToken cancel)
    {
        if (!stored.Receive.Concat(stored.Transmit.SelectMany(chains => chains)).Any(CorrectsMixer))
        {
            return stored;
        }

        var check = new MixerCheck(experiment, rig, stored, log);
        using (var session = new Session(experiment, rig, check.Mixer, cancel))
        {
            session.Join(rig.Receivers);
            check.CheckReceivers(session);
            foreach (var user in rig.Users.Where(user => TransmitChains(user).Any(chain => CorrectsMixer(check.transmit[chain]))))
            {
                check.CheckUser(session, user);
            }
        }

        return check.Conclude(stored);
    }

    private static bool CorrectsMixer(ChainCorrection chain) => chain.Dc != default || chain.Image != default;

    private static IEnumerable<(RigDevice Device, int Channel)> TransmitChains(RigDevice user) =>
        user.User!.Channels.Select(channel => (user, channel));

    /// <summary>How far the true value lies past the midpoint between nothing and the stored one, in standard deviations.</summary>
    private static double Benefit(Complex stored, ComplexEstimate measured)
    {
        var along = (measured.Value * Complex.Conjugate(stored)).Real / stored.Magnitude;
        return (along - (stored.Magnitude / 2)) / (measured.Uncertainty / Math.Sqrt(2));
    }

    /// <summary>Noise is circular, so E[y²] / E[|y|²] is twice the image factor.</summary>
    private static ComplexEstimate? ImageOfNoise(ReadOnlySpan<Iq> samples, Complex dc)
    {
        var squares = Complex.Zero;
        var energy = 0.0;
        foreach (var sample in samples)
        {
            var noise = sample - dc;
            squares += noise * noise;
            energy += (noise * Complex.Conjugate(noise)).Real;
        }

        var isAboveRounding = Decibels.FromPower(energy / samples.Length) > MinNoiseDbfs;
        return isAboveRounding ? new(squares / energy / 2, Math.Sqrt(0.5 / samples.Length)) : null;
    }

    // In both of these, each cycle is weighed by the other half's estimate of the channel, which has other noise.
    private static ComplexEstimate ImageOf(IEnumerable<Reception> receptions, int slot)
    {
        var sum = new RatioSum();
        foreach (var (reception, chain, cycle) in Cycles(receptions))
        {
            var reference = reception.Halves(chain, slot)[1 - (cycle % 2)];
            sum.Add(
                IqMath.Correlate(reception.Parts.Image(chain, cycle, slot), reference),
                IqMath.Correlate(reception.Parts.Signal(chain, cycle, slot), reference));
        }

        return sum.Ratio;
    }

    /// <summary>A device's channels all leak at one frequency. This is the carrier that arrives over the one that they predict.</summary>
    private static ComplexEstimate LeakageOverStored(IEnumerable<Reception> receptions, Complex[] stored)
    {
        var sum = new RatioSum();
        foreach (var (reception, chain, cycle) in Cycles(receptions))
        {
            var sounding = reception.Sounding;
            var carrier = Complex.Zero;
            var predicted = Complex.Zero;
            var reference = Complex.Zero;
            for (var slot = 0; slot < stored.Length; slot++)
            {
                carrier += reception.Parts.Carrier(chain, cycle, slot) / stored.Length;
                predicted += stored[slot] * NearCarrier(reception.Parts.Signal(chain, cycle, slot)) / sounding.Amplitude;
                reference += stored[slot] * NearCarrier(reception.Halves(chain, slot)[1 - (cycle % 2)]);
            }

            sum.Add(carrier * Complex.Conjugate(reference), predicted * Complex.Conjugate(reference));
        }

        return sum.Ratio;
    }

    private static Complex NearCarrier(ReadOnlySpan<Iq> bins) => Sounding.SumNearCarrier(bins) / Sounding.CarrierBins;

    private static IEnumerable<(Reception Reception, int Chain, int Cycle)> Cycles(IEnumerable<Reception> receptions) =>
        from reception in receptions
        from chain in Enumerable.Range(0, reception.Antennas)
        from cycle in Enumerable.Range(0, reception.Sounding.Cycles)
        select (reception, chain, cycle);

    /// <summary>The users send uncorrected, and the receivers use what has passed.</summary>
    private ChainCorrection Mixer(RigDevice device, int channel, bool transmits) =>
        transmits ? ChainCorrection.None : receive[(device, channel)];

    private void CheckReceivers(Session session)
    {
        var captures = TryMeasure(() => session.Listen(rig.Receivers, Samples));
        foreach (var (index, device) in rig.Receivers.Index())
        {
            foreach (var (antenna, channel) in device.Receiver!.Channels.Index())
            {
                var capture = captures?[index];
                ComplexEstimate? dc = capture is null ? null : DcOffset.Of(capture[antenna]);
                var image = capture is null ? null : ImageOfNoise(capture[antenna], dc!.Value.Value);
                var stored = receive[(device, channel)];
                receive[(device, channel)] = stored with
                {
                    Dc = IsFit(device, Kind.ReceiveDc, stored.Dc, dc) ? stored.Dc : default,
                    Image = IsFit(device, Kind.ReceiveImage, -(Complex)stored.Image, image) ? stored.Image : default,
                };
            }
        }
    }

    private void CheckUser(Session session, RigDevice user)
    {
        var node = user.User!;
        var sounding = new Sounding(experiment.Frame, Sounding.Each(node.Antennas), Samples, node.PowerDbfs);
        var receptions = TryMeasure(() => session.Sound(user, rig.Receivers, sounding))?.OfType<Reception>().ToList();
        Complex[] leakages = [.. TransmitChains(user).Select(chain => (Complex)transmit[chain].Dc)];
        var keepsLeakage = leakages.All(leakage => leakage == 0)
            || IsFit(user, Kind.TransmitLeakage, 1, receptions is null ? null : LeakageOverStored(receptions, leakages));
        foreach (var (slot, chain) in TransmitChains(user).Index())
        {
            var stored = transmit[chain];
            var keepsImage = IsFit(user, Kind.TransmitImage, -(Complex)stored.Image, receptions is null ? null : ImageOf(receptions, slot));
            transmit[chain] = stored with { Dc = keepsLeakage ? stored.Dc : default, Image = keepsImage ? stored.Image : default };
        }
    }

    /// <summary>Null where the signal is unheard, clipped or lost. The run that follows says so in its own terms.</summary>
    private T? TryMeasure<T>(Func<T> measure)
        where T : class
    {
        try
        {
            return measure();
        }
        catch (RunFailedException failure) when (failure is not RadioException)
        {
            log.Information("Some stored corrections could not be checked: {Reason}", failure.Message);
            return null;
        }
    }

    private bool IsFit(RigDevice device, Kind kind, Complex stored, ComplexEstimate? measured)
    {
        if (stored == 0)
        {
            return true;
        }

        var benefit = measured is null ? 0 : Benefit(stored, measured.Value);
        var isFit = device.Radio.Info.CorrectsItself ? benefit > SureDeviations : !(benefit < -SureDeviations);
        if (!isFit)
        {
            leftOut.Add((device, kind));
        }

        return isFit;
    }

    private Corrections Conclude(Corrections stored)
    {
        foreach (var device in leftOut.Distinct().GroupBy(entry => entry.Device, entry => entry.Kind.Name))
        {
            var reason = device.Key.Radio.Info.CorrectsItself
                ? "its chip corrects itself, and they were not seen to help in this run"
                : "they no longer fit it. Calibrate again";
            var kinds = string.Join(", ", device);
            log.Warning("{Radio}: stored values of {Kinds:l} are left out, because {Reason:l}", device.Key.Name, kinds, reason);
        }

        return stored with
        {
            Receive = [.. ReceiveChains.Select(chain => receive[chain])],
            Transmit = [.. rig.Users.Select(user => TransmitChains(user).Select(chain => transmit[chain]).ToArray())],
            Source = stored.Source! with { LeftOut = [.. leftOut.Select(entry => $"{entry.Device.Name} {entry.Kind.Name}").Distinct()] },
        };
    }
}
