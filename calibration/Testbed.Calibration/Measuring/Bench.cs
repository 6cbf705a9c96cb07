using Serilog;
using Testbed.Air;
using Testbed.Air.Interference;
using Testbed.Calibration.Profiles;
using Testbed.Control;
using Testbed.Control.Rig;
using Testbed.Control.Room;
using Testbed.Experiments;
using Testbed.Radio;

namespace Testbed.Calibration.Measuring;

/// <summary>
/// An experiment's radios, set up anew for each measurement. Every setting passes the experiment's limits and the
/// consent to transmit.
/// </summary>
internal sealed class Bench(
    Experiment experiment, Func<RadioRequest, IRadio> open, bool mayTransmit, ILogger log, CancellationToken cancel) : IDisposable
{
    private readonly Dictionary<string, Place> places = [];
    private readonly List<RigDevice> transmitted = [];
    private readonly HashSet<(string Radio, double FrequencyHz)> warnedOfBursts = [];
    private RadioRig? rig;

    public Experiment Experiment => experiment;

    /// <summary>The radios, which the first use opens.</summary>
    public RadioRig Rig => rig ?? Reopen();

    public double SampleRateHz => Rig.SampleRateHz;

    public bool IsSimulated { get; private set; }

    public double FrequencyHz { get; set; } = experiment.Radio.FrequencyHz;

    /// <summary>The calibration so far.</summary>
    public required ProfileReader Known { get; set; }

    public CalibrationProgress? Progress { get; set; }

    /// <summary>Releases the radios and opens them again, as the next run will.</summary>
    public RadioRig Reopen()
    {
        Dispose();
        rig = RadioRig.Open(experiment with { Frame = experiment.Frame with { HasReversePilots = false } }, open, log, cancel);
        foreach (var device in rig.Devices)
        {
            places.TryAdd(device.Name, Profiles.Place.Of(device));
        }

        IsSimulated = rig.Devices.All(device => device.Radio.Info.IsSimulated);
        return rig;
    }

    /// <summary>The radio as a run at the present frequency would have it.</summary>
    public Place Place(RigDevice device)
    {
        var place = places[device.Name];
        var settings = place.Settings;
        ChainSettings? Tuned(ChainSettings? chain) => chain is null ? null : chain with { FrequencyHz = FrequencyHz };
        return place with { Settings = settings with { Receive = Tuned(settings.Receive), Transmit = Tuned(settings.Transmit) } };
    }

    public ChainCorrection Mixer(RigDevice device, int channel, bool transmits) =>
        transmits ? Known.TransmitMixer(Place(device), channel) : Known.ReceiveMixer(Place(device), channel);

    public Sounding Sounding(IEnumerable<Slot> slots, int samples, double powerDbfs) => new(experiment.Frame, slots, samples, powerDbfs);

    /// <summary>
    /// The settings for the receivers to hear one user, or nobody. Those of <paramref name="bothWays"/> get the way back too.
    /// </summary>
    public Dictionary<RigDevice, RadioSettings> Setup(RigDevice? user, params IReadOnlyList<RigDevice> bothWays)
    {
        var options = experiment.Radio with { FrequencyHz = FrequencyHz, SampleRateHz = SampleRateHz };
        RadioSettings For(RigDevice device)
        {
            // A gain that the experiment leaves open is the one that the device opened with, not the last of a sweep.
            var wanted = bothWays.Contains(device) ? device.WantedBothWays(options) : device.Wanted(options);
            var usual = places[device.Name].Settings;
            static ChainSettings? Pinned(ChainSettings? chain, ChainSettings? usual) =>
                chain is null ? null : chain with { GainDb = chain.GainDb ?? usual?.GainDb };
            return wanted with
            {
                Receive = Pinned(wanted.Receive, usual.Receive),
                Transmit = device == user || bothWays.Contains(device) ? Pinned(wanted.Transmit, usual.Transmit) : null,
            };
        }

        return Rig.Receivers.Append(user).OfType<RigDevice>().Distinct().ToDictionary(device => device, For);
    }

    /// <summary>
    /// Tunes and starts the radios, does the work, and stops them however it ends. With <paramref name="corrects"/>, the images and
    /// leakage known so far are corrected. The DC offset always is.
    /// </summary>
    public T During<T>(Dictionary<RigDevice, RadioSettings> setup, Func<Session, T> work, bool corrects = true)
    {
        EndCarriers();
        Configure(setup);
        transmitted.AddRange(
            setup.Where(entry => entry.Value.Transmit is not null && entry.Key.Radio.Info.MayLeaveCarrier).Select(entry => entry.Key));
        try
        {
            using var session = new Session(experiment, Rig, corrects ? Mixer : DcAlone, cancel) { BurstsHeard = WarnOfBursts };
            session.Start(setup.Keys);
            var result = work(session);
            Progress?.CountMeasurement();
            return result;
        }
        catch (UnheardException)
        {
            // Tuning reads the lock sensors, and so names an LO that has lost lock meanwhile.
            Configure(setup);
            throw;
        }
    }

    public void Dispose()
    {
        rig?.Dispose();
        rig = null;
        transmitted.Clear();
    }

    private ChainCorrection DcAlone(RigDevice device, int channel, bool transmits) =>
        transmits ? ChainCorrection.None : Mixer(device, channel, transmits) with { Image = default };

    private void WarnOfBursts(RigDevice device, Bursts bursts)
    {
        if (warnedOfBursts.Add((device.Name, FrequencyHz)))
        {
            log.Warning(
                "{Radio} hears {Bursts}. What they hit is left out, so measurements are less sure. {Remedy}",
                device.Name, RoomText.Describe(bursts), RoomText.Survey.TrimEnd('.'));
        }
    }

    /// <summary>A carrier left over from one measurement would pass for leakage or a spur in the next.</summary>
    private void EndCarriers()
    {
        transmitted.ForEach(device => device.Reopen(() => open(new(device.Name, (device.Receiver ?? device.User)!.Device, log))));
        transmitted.Clear();
    }

    private void Configure(Dictionary<RigDevice, RadioSettings> setup)
    {
        foreach (var (device, wanted) in setup)
        {
            cancel.ThrowIfCancellationRequested();
            if (wanted.Transmit is not null && !mayTransmit && !device.Radio.Info.IsSimulated)
            {
                throw RadioRig.NeedsConsent(device.Name);
            }

            device.Configure(wanted, experiment.Limits);
            var place = places[device.Name];
            var usual = place.Settings;
            places[device.Name] = place with
            {
                Settings = usual with
                {
                    Receive = usual.Receive ?? device.Settings.Receive,
                    Transmit = usual.Transmit ?? device.Settings.Transmit,
                }
            };
        }
    }
}
