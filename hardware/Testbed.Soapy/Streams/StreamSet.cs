using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy.Setup;

namespace Testbed.Soapy.Streams;

/// <summary>A device's streams, from set-up to close. All are set up before any starts, because adding one stops a LimeSDR's others.</summary>
internal sealed class StreamSet : IDisposable
{
    private static readonly TimeSpan ClockLimit = TimeSpan.FromSeconds(2);

    private readonly OpenDevice open;
    private readonly DeviceSetup setup;

    // Never read: the driver discards the oldest samples and keeps counting.
    private readonly IStream? clockStream;

    public StreamSet(OpenDevice open, DeviceSetup setup, EventQueue events)
    {
        (this.open, this.setup) = (open, setup);
        try
        {
            if (setup.Settings.Receive is { } receive)
            {
                Receiver = new(open, setup, open.SetupStream(Direction.Rx, receive.Channels), events);
            }

            if (setup.Settings.Transmit is { } transmit)
            {
                Transmitter = new(open, open.SetupStream(Direction.Tx, transmit.Channels), setup.TickRateHz, events);
            }

            clockStream = setup.ClockChannel is { } channel ? open.SetupStream(Direction.Rx, [channel]) : null;
            if (open.Quirks.StreamSetupResetsFilters)
            {
                setup.RestoreBandwidth();
            }

            setup.Clock.ArmPps();
        }
        catch (SoapyException)
        {
            Dispose();
            throw;
        }
    }

    public ReceiveStream? Receiver { get; }

    public TransmitStream? Transmitter { get; }

    /// <summary>Reception starts first: it starts a LimeSDR's clock, and LimeSuiteNG ignores the second activation.</summary>
    public void Start()
    {
        setup.RequireTuning();
        setup.Clock.AwaitPps();
        Receiver?.Start();
        if (clockStream?.Activate() is { } result and not 0)
        {
            throw open.Lost("starting the receive stream that drives the clock", clockStream, result);
        }

        Transmitter?.Start();
        if (Receiver is null)
        {
            var firstNs = open.Device.GetHardwareTime();
            if (!open.Wait.Until(() => open.Device.GetHardwareTime() != firstNs, ClockLimit, TimeSpan.FromMilliseconds(1)))
            {
                throw open.Failure($"the device's clock stood still for {ClockLimit.TotalSeconds} s, so bursts cannot be timed. Check its clock source.");
            }
        }
    }

    /// <summary>Takes every step even if the device is gone. The transmitter drains first, while its clock still runs.</summary>
    public void Dispose()
    {
        Attempt(() => Transmitter?.Drain());
        Attempt(() => Transmitter?.Dispose());
        Attempt(() => Receiver?.Dispose());
        Attempt(() => clockStream?.Deactivate());
        Attempt(() => clockStream?.Dispose());
    }

    private void Attempt(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is SoapyException or RadioException)
        {
            open.Log.Warning("{Radio}: the streams did not stop cleanly: {Reason}", open.Name, error.Message);
        }
    }
}
