using Serilog;
using SoapySDRSharp;
using Testbed.Radio;
using Testbed.Soapy.Setup;
using Testbed.Soapy.Streams;

namespace Testbed.Soapy;

/// <summary>A SoapySDR device, native or simulated, as a radio. It owns the device.</summary>
internal sealed class SoapyRadio : IRadio
{
    private readonly OpenDevice open;
    private readonly EventQueue events = new();
    private readonly TransmitGain gain;
    private readonly DriverWatch watch;
    private DeviceSetup? setup;
    private StreamSet? streams;
    private bool isStarted;
    private bool isDisposed;

    // Outlives its stream set, so that a thread still receiving at the stop gets no samples rather than an error.
    private volatile ReceiveStream? receiver;

    public SoapyRadio(IDevice device, string name, ILogger log)
        : this(device, name, null, log)
    {
    }

    /// <summary>
    /// The <paramref name="args"/> are those that the device was opened with: they name its driver, and may name clock
    /// and time sources.
    /// </summary>
    public SoapyRadio(IDevice device, string name, IReadOnlyDictionary<string, string>? args, ILogger log)
    {
        try
        {
            open = new(device, name, args ?? new Dictionary<string, string>(), log);
            gain = new(open);
            gain.Lower();
        }
        catch (SoapyException error)
        {
            device.Dispose();
            throw new RadioException($"{name}: the device does not answer: {error.Message}", error);
        }

        Info = open.Info;
        watch = new(name)
        {
            MayEmit = Info is { MayLeaveCarrier: true, IsSimulated: false },
            MinLimit = open.IsRemote ? DriverWatch.SetupLimit : TimeSpan.Zero,
        };
    }

    public RadioInfo Info { get; private set; }

    /// <summary>For what a radio has no word for, such as a simulator's cabling.</summary>
    public IDevice Device => open.Device;

    public RadioSettings Configure(RadioSettings wanted)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        using var call = watch.Enter(DriverWatch.SetupLimit);
        watch.MayEmit |= wanted.Transmit is not null && !Info.IsSimulated;
        StopStreams();
        setup = null;
        receiver = null;
        try
        {
            var applied = new DeviceSetup(open, wanted, gain);
            streams = new(open, applied, events);
            setup = applied;
        }
        catch (SoapyException error)
        {
            throw open.Failure($"setting the device up failed ({error.Message.TrimEnd('.', '\n')}). "
                + "Change the setting that the driver names. If it names none, check that the device is plugged in and has power.", error);
        }

        Info = open.Info with
        {
            ReadSamples = streams.Receiver?.ReadSamples ?? open.Info.ReadSamples,
            ClockLagSamples = streams.Receiver?.ClockLagSamples ?? 0,
        };
        open.Log.Debug("{Radio}: set up as {Quirks} with {@Settings}", open.Name, open.Quirks.Name, setup.Settings);
        return setup.Settings;
    }

    public void Start()
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        if (setup is null || isStarted)
        {
            throw new InvalidOperationException($"{open.Name} must be configured, and not yet started.");
        }

        using var call = watch.Enter(DriverWatch.SetupLimit);
        try
        {
            streams ??= new(open, setup, events);
            streams.Start();
            receiver = streams.Receiver;
            isStarted = true;
        }
        catch (SoapyException error)
        {
            throw open.Lost("starting the streams", error);
        }
        finally
        {
            if (!isStarted)
            {
                StopStreams();
            }
        }
    }

    public long ReadClock()
    {
        var started = Started();
        using var call = watch.Enter(DriverWatch.StreamLimit);
        try
        {
            return setup!.HasClock ? SoapyTime.NsToTicks(open.Device.GetHardwareTime(), setup.TickRateHz) : started.Receiver!.Next;
        }
        catch (SoapyException error)
        {
            throw open.Lost("reading the clock", error);
        }
    }

    public SampleBlock Receive(IqBuffer buffer, TimeSpan timeout) =>
        (receiver ?? throw new InvalidOperationException($"{open.Name} has not been started as a receiver.")).Read(buffer, timeout);

    public int Transmit(IqBuffer buffer, int offset, int count, long time, bool endsBurst, TimeSpan timeout)
    {
        var transmitter = Started().Transmitter ?? throw new InvalidOperationException($"{open.Name} is not configured to transmit.");
        using var call = watch.Enter(DriverWatch.StreamLimit + timeout);
        try
        {
            return transmitter.Write(buffer, offset, count, time, endsBurst, timeout);
        }
        catch (SoapyException error)
        {
            throw open.Lost("transmitting", error);
        }
    }

    public bool TryReadEvent(out StreamEvent streamEvent)
    {
        if (events.TryTake(out streamEvent))
        {
            return true;
        }

        if (!isStarted)
        {
            return false;
        }

        using var call = watch.Enter(DriverWatch.StreamLimit);
        try
        {
            streams!.Poll();
        }
        catch (SoapyException error)
        {
            throw open.Lost("reading the stream status", error);
        }

        return events.TryTake(out streamEvent);
    }

    /// <summary>Closes the streams too, so that no stale sample survives into the next start.</summary>
    public void StopStreams()
    {
        using var call = watch.Enter(DriverWatch.StopLimit);
        var stopping = streams;
        streams = null;
        isStarted = false;
        stopping?.Dispose();
    }

    /// <summary>Releases the device, which alone ends the carrier that a LimeSDR can leave on.</summary>
    public void Dispose()
    {
        if (isDisposed)
        {
            return;
        }

        isDisposed = true;
        using var call = watch.Enter(DriverWatch.StopLimit);
        try
        {
            StopStreams();
        }
        finally
        {
            open.Device.Dispose();
            watch.Dispose();
        }
    }

    private StreamSet Started()
    {
        if (isStarted)
        {
            return streams!;
        }

        throw new InvalidOperationException($"{open.Name} is not started.");
    }
}
