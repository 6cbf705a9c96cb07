using Testbed.Air;
using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Air.Interference;
using Testbed.Control.Links;
using Testbed.Control.Rig;
using Testbed.Control.Room;
using Testbed.Dsp;
using Testbed.Experiments;
using Testbed.Radio.Pipeline;

namespace Testbed.Calibration.Measuring;

/// <summary>
/// Some radios streaming, from one tuning to the next. Each sounding finds its own timing, so their clocks may be unrelated.
/// </summary>
internal sealed class Session(Experiment experiment, RadioRig rig, Session.MixerOf mixer, CancellationToken cancel) : IDisposable
{
    private const int MinLeadSamples = 4096;
    private const int MinTries = 8;

    /// <summary>Bursts that fill less of the time may be chance, and get no warning.</summary>
    private const double MinBurstShare = 0.005;
    private const long MaxSamplesHeld = 1 << 27;
    private readonly Dictionary<RigDevice, Listener> listeners = [];
    private readonly List<RigDevice> started = [];
    private readonly Dictionary<int, PreambleSearch> searches = [];
    private readonly Preamble preamble = new(experiment.Plan(rig.SampleRateHz));
    private readonly Exchange exchange =
        new(rig.SampleRateHz, experiment.Radio.LeadSeconds, rig.Devices[0].Radio.Info.HasVirtualTime, new(MinLeadSamples), cancel);

    /// <summary>The correction to apply to a chain.</summary>
    public delegate ChainCorrection MixerOf(RigDevice device, int channel, bool transmits);

    /// <summary>The first radio's clock when all had started.</summary>
    public long StartTime { get; private set; }

    /// <summary>Is told of the bursts that were left out of a silent capture.</summary>
    public Action<RigDevice, Bursts>? BurstsHeard { get; init; }

    public void Start(IEnumerable<RigDevice> devices)
    {
        foreach (var device in devices)
        {
            cancel.ThrowIfCancellationRequested();
            started.Add(device);
            device.Radio.Start();
            if (device.Settings.Receive is not null)
            {
                listeners[device] = new(device, cancel);
            }
        }

        StartTime = started[0].Radio.ReadClock();
    }

    /// <summary>Listens to receivers that somebody else has started, and will stop.</summary>
    public void Join(IEnumerable<RigDevice> receivers)
    {
        foreach (var device in receivers)
        {
            listeners[device] = new(device, cancel);
        }
    }

    /// <summary>So many samples from each receiver, uncorrected, less those that bursts have hit.</summary>
    public IqBuffer[] Listen(IReadOnlyList<RigDevice> devices, int samples) =>
        [.. devices.Zip(Retry(() => Capture(devices, Starts(devices), samples)), WithoutBursts)];

    /// <summary>
    /// Sends a sounding and returns each radio's reception of it, null where it was not heard. At least one has heard it.
    /// </summary>
    public Reception?[] Sound(RigDevice sender, IReadOnlyList<RigDevice> devices, Sounding sounding)
    {
        var channels = sender.Settings.Transmit!.Channels;
        int[] antennas = [.. sounding.Slots.Select(slot => slot.Antenna).Distinct()];
        var best = new Reception?[devices.Count];

        // Each try has its preamble on the next antenna, in case one is in a fade or not connected. A burst may spoil a try too.
        for (var tries = 0; best.Contains(null) && tries < Math.Max(MinTries, antennas.Length); tries++)
        {
            RequireRoom(channels.Count, sounding.BurstSamples);
            var antenna = antennas[tries % antennas.Length];
            var burst = sounding.Build(channels.Count, preamble, antenna);
            for (var index = 0; index < channels.Count; index++)
            {
                mixer(sender, channels[index], transmits: true).CorrectTransmitted(burst[index]);
                IqMath.Clamp(burst[index], FrameBuilder.Ceiling);
            }

            var heard = Retry(() => SendAndReceive(sender, devices, sounding, burst))
                .Select(reception => reception?.Hears(antenna) == true ? reception : null).ToArray();
            best = heard.Count(reception => reception is null) < best.Count(reception => reception is null) ? heard : best;
        }

        if (best.Any(reception => reception is not null))
        {
            return best;
        }

        throw Unheard(sender, devices, antennas is [var only] ? channels[only] : null);
    }

    public static UnheardException Unheard(RigDevice sender, IEnumerable<RigDevice> devices, int? channel = null) =>
        new($"no signal from {sender.Name}{(channel is null ? "" : $" channel {channel}")} reaches "
            + $"{string.Join(" or ", devices.Select(device => device.Name))}. "
            + "Look for a missing cable or antenna, and check the ports and gains.");

    public void Dispose()
    {
        foreach (var listener in listeners.Values)
        {
            listener.Dispose();
        }

        rig.Stop(started.Contains);
    }

    private static void RequireRoom(long channels, long samples)
    {
        if (channels * samples > MaxSamplesHeld)
        {
            throw new RunFailedException(
                $"one measurement would hold {channels * samples} samples, past the limit of {MaxSamplesHeld}. "
                + "Lower calibration.samples or radio.search_time.");
        }
    }

    private IqBuffer WithoutBursts(RigDevice device, IqBuffer capture)
    {
        if (CaptureCleaner.WithoutBursts(capture) is not var (clean, bursts) || bursts.TimeShare < MinBurstShare)
        {
            return capture;
        }

        if (clean.Length < DcOffset.MinSamples)
        {
            throw new RunFailedException(
                $"{device.Name} hears {RoomText.Describe(bursts)}, which leaves too little to measure. {RoomText.Survey}");
        }

        BurstsHeard?.Invoke(device, bursts);
        return clean;
    }

    private PreambleSearch Search(int channels) => searches.GetValueOrDefault(channels) ?? (searches[channels] =
        new(new FramePlan(experiment.Frame, rig.SampleRateHz, channels, [1]), preamble, [channels], experiment.Radio.SearchSeconds));

    private Reception?[]? SendAndReceive(RigDevice sender, IReadOnlyList<RigDevice> devices, Sounding sounding, IqBuffer burst)
    {
        PreambleSearch[] own = [.. devices.Select(device => Search(device.Settings.Receive!.Channels.Count))];
        var aim = own[0].AimSamples;
        var length = own[0].WindowSamples + sounding.TrainingSamples + sounding.Prefix;
        LostSamples(sender);
        var starts = Starts(devices);
        var sent = sender.Radio.ReadClock() + exchange.LeadSamples + aim;
        exchange.Queue(sender.Radio, burst, burst.Length, sent);
        exchange.Send();
        var captures = Capture(devices, starts, length);
        return LostSamples(sender) ? null : captures?.Select((capture, index) =>
        {
            foreach (var (antenna, channel) in devices[index].Settings.Receive!.Channels.Index())
            {
                mixer(devices[index], channel, transmits: false).CorrectReceived(capture[antenna]);
            }

            own[index].Listen(new BufferSource(capture), 0);
            if (own[index].Find(0) is not { } arrival)
            {
                return null;
            }

            var first = aim + (int)Math.Round(arrival.DelaySamples);
            if (first < 0 || first + sounding.BurstSamples > length)
            {
                return null;
            }

            CaptureCleaner.CancelTones(capture, first, arrival.CfoHz / rig.SampleRateHz);
            return new Reception(sounding, capture, first + Preamble.BurstSamples, arrival.CfoHz / rig.SampleRateHz)
            {
                SentTime = sent,
                ArrivalTime = starts[index] + first,
            };
        }).ToArray();
    }

    /// <summary>Takes the sender's events, and says whether any spoils a burst.</summary>
    private static bool LostSamples(RigDevice sender)
    {
        const int MaxEvents = 10_000;
        var lost = false;
        for (var count = 0; count < MaxEvents && sender.Radio.TryReadEvent(out var streamEvent); count++)
        {
            lost |= Exchange.DamageOf(streamEvent.Kind) != Damage.None;
        }

        return lost;
    }

    private long[] Starts(IReadOnlyList<RigDevice> devices)
    {
        foreach (var listener in listeners.Values)
        {
            listener.DropBacklog();
        }

        return [.. devices.Select(device => device.Radio.ReadClock() + exchange.LeadSamples)];
    }

    private IqBuffer[]? Capture(IReadOnlyList<RigDevice> devices, long[] starts, int samples)
    {
        RequireRoom(devices.Sum(device => device.Settings.Receive!.Channels.Count), samples);
        return Listener.ReadTogether([.. devices.Select(device => listeners[device])], starts, samples);
    }

    private T Retry<T>(Func<T?> attempt)
        where T : class => exchange.Repeat(attempt) ?? throw new RunFailedException(
            $"samples were lost or late in {Setbacks.MaxInARow} tries in a row. "
            + "Lower radio.sample_rate or calibration.samples, or check the USB or network link.");
}
