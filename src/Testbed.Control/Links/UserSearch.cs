using Testbed.Air.Acquisition;
using Testbed.Air.Frames;
using Testbed.Control.Rig;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Links;

/// <summary>
/// Finds a user from an unknown clock: it sends a preamble while the others are silent, and the array listens around that time.
/// </summary>
internal sealed class UserSearch
{
    private const int StepsPerSample = 4;
    private readonly RadioRig rig;
    private readonly ReceiveArray array;
    private readonly Preamble preamble;
    private readonly PreambleSearch search;
    private readonly Dictionary<int, IqBuffer> bursts;

    public UserSearch(FramePlan plan, RadioRig rig, ReceiveArray array, double searchSeconds)
    {
        this.rig = rig;
        this.array = array;
        preamble = new(plan);
        search = new(plan, preamble, [.. rig.Receivers.Select(device => device.Receiver!.Antennas)], searchSeconds);
        bursts = plan.UserAntennas.Distinct().ToDictionary(antennas => antennas, antennas => new IqBuffer(antennas, Preamble.BurstSamples));
        DeviceFractions = rig.Receivers.Count == 1 ? [0] : null;
    }

    /// <summary>
    /// How much later than the first each receiver hears a signal, once whole samples are taken out. Null until they
    /// are aligned.
    /// </summary>
    public double[]? DeviceFractions { get; private set; }

    /// <summary>
    /// Queues a preamble. Each try uses the user's next antenna, in case one is in a fade or not connected. Each round of the antennas
    /// is a part of a sample later, since a peak that falls between two samples is up to 2.5 dB lower.
    /// </summary>
    public PendingSearch Send(UserLink link, Schedule schedule, Exchange exchange)
    {
        var burst = bursts[link.Node.Antennas];
        var (round, antenna) = Math.DivRem(link.Searches, link.Node.Antennas);
        var lateSamples = (double)(round % StepsPerSample) / StepsPerSample;
        preamble.Build(burst, antenna, link.Node.PowerDbfs, lateSamples);
        link.Searches++;
        var clockOffset = link.Device == rig.Receivers[0] ? 0 : link.Device.Radio.ReadClock() - rig.Receivers[0].Radio.ReadClock();
        var start = schedule.Reserve(search.WindowSamples);
        exchange.Queue(link.Device.Radio, burst, burst.Length, start + search.AimSamples + clockOffset);
        exchange.Send();
        return new(link, start, start + search.WindowSamples, clockOffset, lateSamples);
    }

    /// <summary>Listens through the window, and locks the link if the preamble is in it. False if samples were lost.</summary>
    public bool Listen(PendingSearch pending, ISampleSource source)
    {
        array.Expect(pending.End);
        var whole = search.Listen(source, pending.Start);
        if (whole && (DeviceFractions is null ? AlignDevices() : search.FindOnArray()) is { } arrival)
        {
            var onTime = arrival with { DelaySamples = arrival.DelaySamples - pending.LateSamples };
            pending.Link.Lock(pending.ClockOffset, pending.Start + search.AimSamples, onTime, rig.SampleRateHz);
        }

        return whole;
    }

    public RunFailedException Incoherent(int device) => new(
        $"Receivers \"{rig.Receivers[0].Name}\" and \"{rig.Receivers[device].Name}\" do not share a frequency reference, "
        + "so they cannot form one array. "
        + "Feed both the same 10 MHz and set radio.clock_source = \"external\".");

    private Arrival? AlignDevices()
    {
        var arrivals = Enumerable.Range(0, rig.Receivers.Count).Select(search.Find).OfType<Arrival>().ToArray();
        if (arrivals.Length < rig.Receivers.Count)
        {
            return null;
        }

        DeviceFractions = new double[arrivals.Length];
        for (var device = 1; device < arrivals.Length; device++)
        {
            // The chirps resolve an offset to a small part of Slope, the offset that moves each by one sample.
            if (Math.Abs(arrivals[device].CfoHz - arrivals[0].CfoHz) > preamble.Slope * rig.SampleRateHz)
            {
                throw Incoherent(device);
            }

            var later = arrivals[device].DelaySamples - arrivals[0].DelaySamples;
            array.Offsets[device] += (long)Math.Round(later);
            DeviceFractions[device] = later - Math.Round(later);
        }

        return arrivals[0];
    }
}

/// <summary>A preamble on its way, and the window in which to listen for it.</summary>
internal sealed record PendingSearch(UserLink Link, long Start, long End, long ClockOffset, double LateSamples);
