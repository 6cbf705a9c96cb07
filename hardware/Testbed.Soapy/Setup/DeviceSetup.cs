using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Setup;

/// <summary>A device set up in the order that all drivers accept: checks, sources, rates, RF settings, then the read-back.</summary>
internal sealed class DeviceSetup
{
    private readonly ChainSetup[] chains;

    public DeviceSetup(OpenDevice open, RadioSettings wanted)
    {
        var receive = wanted.Receive is null ? null : new ChainSetup(open, Direction.Rx, wanted.Receive);
        var transmit = wanted.Transmit is null ? null : new ChainSetup(open, Direction.Tx, wanted.Transmit);
        chains = [.. new[] { receive, transmit }.OfType<ChainSetup>()];
        Array.ForEach(chains, chain => chain.Check());
        HasClock = open.Device.HasHardwareTime();
        CheckDirections(open, wanted);

        Clock = new(open);
        var (clockSource, timeSource) = Clock.Apply(wanted.ClockSource, wanted.TimeSource);

        var channels = chains.SelectMany(chain => chain.Channels.Select(channel => (chain.Direction, channel))).ToList();
        if (receive is null && open.Quirks.ClockNeedsReceiver)
        {
            ClockChannel = transmit!.Channels[0];
            channels.Insert(0, (Direction.Rx, ClockChannel.Value));
        }

        (var rateHz, TickRateHz) = new RateSetup(open, channels).Apply(wanted.SampleRateHz);
        Clock.RequireGeneratorLock();

        Array.ForEach(chains, chain => chain.Apply());
        Settings = new(rateHz) { Receive = receive?.ReadBack(rateHz), Transmit = transmit?.ReadBack(rateHz), ClockSource = clockSource, TimeSource = timeSource };
        transmit?.RequireLock();
        if (!(open.Quirks.SharesLoAtEqualFrequencies && wanted.Receive?.FrequencyHz == wanted.Transmit?.FrequencyHz))
        {
            receive?.RequireLock();
        }
    }

    /// <summary>The settings as read back.</summary>
    public RadioSettings Settings { get; }

    public ClockSetup Clock { get; }

    public bool HasClock { get; }

    /// <summary>The rate by which the driver turns sample counts into nanoseconds.</summary>
    public double TickRateHz { get; }

    /// <summary>The receive channel that a transmitter streams only to keep its clock running.</summary>
    public int? ClockChannel { get; }

    /// <summary>Checks that nothing has retuned the device since.</summary>
    public void RequireTuning() => Array.ForEach(chains, chain => chain.RequireTuning(Settings.SampleRateHz));

    public void RestoreBandwidth() => Array.ForEach(chains, chain => chain.RestoreBandwidth());

    private void CheckDirections(OpenDevice open, RadioSettings wanted)
    {
        if (chains.Length == 0)
        {
            throw open.Refusal("the settings neither receive nor transmit.");
        }

        if (wanted.Transmit is not null && !HasClock)
        {
            throw open.Refusal($"the {open.Info.Driver} driver has no hardware clock, so it cannot send timed bursts. Use this device to receive only.");
        }

        if (wanted is not { Receive.Channels: var receive, Transmit.Channels: var transmit })
        {
            return;
        }

        if (!open.Device.IsFullDuplex(Direction.Rx, receive[0]))
        {
            throw open.Refusal("the device is half duplex, so it cannot receive and transmit in one run. Use a second device.");
        }

        if (open.NeedsEqualChannelCounts && receive.Count != transmit.Count)
        {
            throw open.Refusal($"a B210 cannot stream {receive.Count} receive and {transmit.Count} transmit channels at once. Use one each way, or two each way.");
        }
    }
}
