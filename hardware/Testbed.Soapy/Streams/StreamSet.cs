using System.Globalization;
using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy.Setup;

namespace Testbed.Soapy.Streams;

/// <summary>
/// A device's streams, from set-up to close. All are set up before any starts, because adding one stops a LimeSDR's others.
/// </summary>
internal sealed class StreamSet : IDisposable
{
    private const double MinCalibrationBandwidthHz = 2.5e6;

    private readonly OpenDevice open;
    private readonly DeviceSetup setup;
    private readonly ClockWatch clockWatch;

    // Never read: the driver discards the oldest samples and keeps counting.
    private readonly IStream? clockStream;

    public StreamSet(OpenDevice open, DeviceSetup setup, EventQueue events)
    {
        this.open = open;
        this.setup = setup;
        clockWatch = new(open);
        try
        {
            if (setup.Settings.Receive is { } receive)
            {
                Receiver = new(open, setup, Open(Direction.Rx, receive.Channels), events);
            }

            if (setup.Settings.Transmit is { } transmit)
            {
                var isPaired = Streamed(Direction.Tx, transmit.Channels).Length > 1;
                Transmitter = new(open, setup, Open(Direction.Tx, transmit.Channels), isPaired, events);
            }

            clockStream = setup.ClockChannel is { } channel ? Open(Direction.Rx, [channel]) : null;
            setup.FinishAfterStreams();
        }
        catch (Exception error) when (error is SoapyException or InputException)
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
        if (Transmitter is not null)
        {
            setup.Gain.Raise();
        }

        CalibrateIfAsked("CALIBRATE_RX", setup.Settings.Receive);
        CalibrateIfAsked("CALIBRATE_TX", setup.Settings.Transmit);
        Receiver?.Start();
        if (clockStream?.Activate() is { } result and not 0)
        {
            throw open.Lost("starting the receive stream that drives the clock", clockStream, result);
        }

        Transmitter?.Start();
        if (Receiver is null)
        {
            clockWatch.RequireRunning();
        }
    }

    /// <summary>Collects the transmitter's events. A receiver finds its own as it reads.</summary>
    public void Poll()
    {
        Transmitter?.PollStatus();
        if (clockStream is not null)
        {
            clockWatch.Look();
        }
    }

    /// <summary>Takes every step even if the device is gone. The transmitter drains first, while its clock still runs.</summary>
    public void Dispose()
    {
        if (Transmitter is not null)
        {
            Attempt(Transmitter.Drain);
            Attempt(setup.Gain.Lower);
            Attempt(Transmitter.Dispose);
        }

        Attempt(() => Receiver?.Dispose());
        Attempt(() => clockStream?.Deactivate());
        Attempt(() => clockStream?.Dispose());
    }

    private IStream Open(Direction direction, IReadOnlyList<int> wanted)
    {
        var streamed = Streamed(direction, wanted);
        var stream = open.SetupStream(direction, streamed);
        return streamed.SequenceEqual(wanted) ? stream : new MappedStream(stream, streamed, wanted);
    }

    /// <summary>The channels to ask the driver for. Some drivers refuse or ignore any order but a rising one.</summary>
    private int[] Streamed(Direction direction, IReadOnlyList<int> wanted)
    {
        int[] inUse = [.. setup.Settings.Receive?.Channels ?? [], .. setup.Settings.Transmit?.Channels ?? []];
        int[] extra = open.Quirks.ExtraChannels switch
        {
            ExtraChannels.AllInUse => inUse,
            ExtraChannels.LowestInUseToTransmit when direction == Direction.Tx => [inUse.Min()],
            _ => [],
        };
        return [.. wanted.Union(extra).Order()];
    }

    private void CalibrateIfAsked(string setting, ChainSettings? chain)
    {
        if (chain is null || !open.Quirks.CalibratesOnlyWhenAsked)
        {
            return;
        }

        try
        {
            var bandwidthHz = Math.Max(setup.Settings.SampleRateHz, MinCalibrationBandwidthHz);
            open.Device.WriteSetting(setting, bandwidthHz.ToString(CultureInfo.InvariantCulture));
        }
        catch (SoapyException error)
        {
            open.WarnOnce($"{setting} failed ({error.Message}), so expect LO leakage and an image. Try another gain or port");
        }
    }

    private void Attempt(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (error is SoapyException or RadioException)
        {
            open.WarnOnce($"the streams did not stop cleanly: {error.Message}");
        }
    }
}
