using SoapySDRSharp;
using Testbed.Radio;

namespace Testbed.Soapy.Setup;

/// <summary>A device set up in the order that all drivers accept: checks, sources, rates, RF settings, then the read-back.</summary>
internal sealed class DeviceSetup
{
    private const double MaxB210PairRateHz = 30.72e6;

    private readonly OpenDevice open;
    private readonly ChainSetup[] chains;
    private readonly RateSetup rate;

    public DeviceSetup(OpenDevice open, RadioSettings wanted, TransmitGain gain)
    {
        this.open = open;
        Gain = gain;
        var receive = wanted.Receive is null ? null : new ChainSetup(open, Direction.Rx, wanted.Receive);
        var transmit = wanted.Transmit is null ? null : new ChainSetup(open, Direction.Tx, wanted.Transmit);
        chains = [.. new[] { receive, transmit }.OfType<ChainSetup>()];
        Array.ForEach(chains, chain => chain.Check());
        HasClock = open.Device.HasHardwareTime();
        CheckDirections(wanted);
        CheckPairRate(wanted.SampleRateHz);
        if (receive is not null && !open.Quirks.ReportsLoss)
        {
            open.WarnOnce("its driver has no timestamps and reports no overflow, so lost samples cannot be noticed. "
                + "A count of 0 gaps proves nothing: keep the sample rate low");
        }

        Clock = new(open);
        var (clockSource, timeSource) = Clock.Apply(wanted.ClockSource, wanted.TimeSource);

        var channels = chains.SelectMany(chain => chain.Channels.Select(channel => (chain.Direction, channel))).ToList();
        if (receive is null && open.Quirks.ClockNeedsReceiver)
        {
            ClockChannel = transmit!.Channels[0];
            channels.Insert(0, (Direction.Rx, ClockChannel.Value));
        }

        rate = new(open, channels);
        rate.Apply(wanted.SampleRateHz);
        Clock.RequireGeneratorLock();

        try
        {
            // The transmitter is tuned first. A LimeSDR's receiver that borrowed its oscillator would otherwise lose it.
            transmit?.Apply(gain.Choose(wanted.Transmit!));
            receive?.Apply(wanted.Receive!.GainDb);
            Settings = new(rate.RateHz)
            {
                Receive = receive?.ReadBack(rate.RateHz),
                Transmit = transmit?.ReadBack(rate.RateHz),
                ClockSource = clockSource,
                TimeSource = timeSource,
            };
        }
        finally
        {
            // Also after a refusal, since a B210 keeps its transmitter on when it is released.
            gain.Lower();
        }

        transmit?.RequireLock();
        receive?.RequireLock();
    }

    /// <summary>The settings as read back.</summary>
    public RadioSettings Settings { get; }

    public ClockSetup Clock { get; }

    public TransmitGain Gain { get; }

    public bool HasClock { get; }

    /// <summary>The rate by which the driver turns sample counts into nanoseconds. Valid once the streams are set up.</summary>
    public double TickRateHz => rate.TickRateHz;

    /// <summary>The receive channel that a transmitter streams only to keep its clock running.</summary>
    public int? ClockChannel { get; }

    /// <summary>Checks that nothing has retuned the device since.</summary>
    public void RequireTuning() => Array.ForEach(chains, chain => chain.RequireTuning(Settings.SampleRateHz));

    /// <summary>Puts right what setting the streams up may have changed: the master clock, the filters and the time.</summary>
    public void FinishAfterStreams()
    {
        rate.ReadAgain();
        if (open.Quirks.StreamSetupResetsFilters)
        {
            Array.ForEach(chains, chain => chain.SetBandwidth());
        }

        Clock.ArmPps();
    }

    private void CheckPairRate(double rateHz)
    {
        if (open.IsB210 && rateHz > MaxB210PairRateHz && chains.Any(chain => chain.Channels.Count > 1))
        {
            throw open.Refusal($"a sample rate of {Words.Rate(rateHz)} is outside the device's range for two channels, which ends at "
                + $"{Words.Rate(MaxB210PairRateHz)}. Lower radio.sample_rate, or use one channel.");
        }
    }

    private void CheckDirections(RadioSettings wanted)
    {
        if (chains.Length == 0)
        {
            throw open.Refusal("the settings neither receive nor transmit.");
        }

        if (wanted.Transmit is not null && !HasClock)
        {
            throw open.Refusal(
                $"the {open.Info.Driver} driver has no hardware clock, so it cannot send timed bursts. Use this device to receive only.");
        }

        if (wanted is not { Receive.Channels: var receive, Transmit.Channels: var transmit })
        {
            return;
        }

        if (!open.Device.IsFullDuplex(Direction.Rx, receive[0]))
        {
            throw open.Refusal("the device is half duplex, so it cannot receive and transmit in one run. Use a second device.");
        }

        if (open.IsB210 && receive.Count != transmit.Count)
        {
            throw open.Refusal(
                $"a B210 cannot stream {receive.Count} receive and {transmit.Count} transmit channels at once. "
                + "Use one each way, or two each way.");
        }
    }
}
