using SoapySDRSharp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>A transmit stream: the driver's calls, its back-pressure and its reports.</summary>
internal sealed class TransmitStream : EmulatedStream
{
    private const double LimeIdleSeconds = 0.1;
    private const int LimeQueueSamples = 4 << 20;
    private const int TimedQueueSamples = 1 << 20;
    private const int UntimedQueueSamples = 1 << 16;

    private readonly BurstAssembler assembler;
    private readonly bool hasFirstChannel;
    private double idleSince;
    private bool reportedDry;
    private bool hasStarted;

    public TransmitStream(EmulatedDevice device, int[] channels)
        : base(device, channels)
    {
        assembler = new(device.Medium, device.Radio, channels);
        hasFirstChannel = channels.Contains(0);
    }

    private bool IsLime => Family == DriverFamily.Lime;

    protected override int Start(StreamFlags flags, long timeNs, int count)
    {
        idleSince = Device.Time.StartStreaming();
        IsActive = true;
        StartOnce();
        return 0;
    }

    protected override void Stop()
    {
        if (IsLime)
        {
            assembler.Stop();
        }

        IsActive = false;
    }

    protected override int Transmit(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        var timed = (flags & StreamFlags.HasTime) != 0;
        var ends = (flags & StreamFlags.EndBurst) != 0;
        var deadline = Time.Deadline(timeoutUs);
        flags = Family == DriverFamily.Uhd ? StreamFlags.None : flags;
        if (!IsUsable(Time.Now))
        {
            return StreamError.Failed;
        }

        if (!IsActive && Family != DriverFamily.Uhd)
        {
            return TimeOut(deadline);
        }

        if (IsLime && timed && timeNs <= 0)
        {
            return StreamError.TimeError;
        }

        StartOnce();
        if (count <= 0)
        {
            if (ends && !IsLime)
            {
                EndBurst();
            }

            return Family == DriverFamily.Plain ? 0 : StreamError.Timeout;
        }

        var taken = AwaitRoom(Family == DriverFamily.Plain ? Math.Min(count, UntilBreak(assembler.OpenSamples)) : count, timed, deadline);
        if (taken == 0)
        {
            return StreamError.Timeout;
        }

        // While channel 0 is in use either way, LimeSuite takes a burst's time from that channel alone.
        var losesTime = IsLime && !hasFirstChannel && Device.ReceivesOnFirstChannel;
        Send(buffers, taken, timed && !losesTime ? timeNs : null);
        if (ends && taken == count)
        {
            EndBurst();
        }

        if (taken < count)
        {
            flags &= ~StreamFlags.EndBurst;
        }

        return taken;
    }

    protected override bool CollectStatus()
    {
        lock (Gate)
        {
            ReportIfDry();
            if (IsLime && IsActive && Time.Now - Math.Max(idleSince, assembler.QueuedUntil) > LimeIdleSeconds)
            {
                idleSince = Time.Now;
                Report(StreamError.Underflow, Time.Now);
            }
        }

        return true;
    }

    protected override void Close()
    {
        assembler.Stop();
        if (Radio.Faults[FaultKind.CarrierAfterClose] is { } carrier)
        {
            assembler.LeaveCarrier(carrier.Fault.Size ?? -24);
        }
    }

    private void StartOnce()
    {
        if (hasStarted)
        {
            return;
        }

        hasStarted = true;
        Radio.Transmit.Recalibrate();
        if (Radio.Faults.Has(FaultKind.FalseLate))
        {
            Report(StreamError.TimeError, Time.Now);
        }

        if (Radio.Faults[FaultKind.TxCalibrationFails] is { } failure)
        {
            Medium.Log(LogLevel.Error, $"{Radio.Device.Name}: Tx calibration failed; LO leakage and image are not corrected");
            Radio.Transmit.Spoil(failure.Fault.Size ?? -15);
        }
    }

    private int AwaitRoom(int count, bool timed, double deadline)
    {
        var usualCapacity = timed ? TimedQueueSamples : UntimedQueueSamples;
        var capacity = IsLime ? LimeQueueSamples : usualCapacity;
        while (true)
        {
            var room = capacity - Radio.Tape.Queued(Time.Now);
            if (room >= Math.Min(count, capacity / 2) || Time.Now >= deadline)
            {
                return (int)Math.Clamp(room, 0, count);
            }

            if (!PauseUntil(Time.Now + 1e-3))
            {
                return 0;
            }
        }
    }

    private void Send(ReadOnlySpan<nint> buffers, int count, long? timeNs)
    {
        if (timeNs is null || !assembler.Continues(timeNs.Value))
        {
            ReportIfDry(interrupted: timeNs is not null);
        }

        reportedDry = false;

        // LimeSuite learns of lateness from received packets.
        if (!assembler.Write(buffers, count, timeNs) && !Radio.Faults.Has(FaultKind.SilentDrop) && (!IsLime || Device.IsReceiving))
        {
            Report(StreamError.TimeError, Time.Now);
        }
    }

    private void EndBurst()
    {
        if (assembler.End() && !IsLime && !Radio.Faults.Has(FaultKind.HeldSample))
        {
            Report(0, assembler.QueuedUntil, StreamFlags.EndBurst);
        }
    }

    /// <summary>A burst that was left open runs out of samples.</summary>
    private void ReportIfDry(bool interrupted = false)
    {
        if (assembler.IsSending && !reportedDry && (interrupted || Time.Now > assembler.QueuedUntil))
        {
            reportedDry = true;
            Report(StreamError.Underflow, assembler.QueuedUntil);
        }
    }

    private void Report(int code, double seconds, StreamFlags flags = StreamFlags.None)
    {
        var clock = new SampleClock(Radio.Clock.At(seconds), Radio.Transmit.RateHz);
        var status = new Status(
            seconds,
            code,
            flags | StreamFlags.HasTime,
            clock.ToNs(clock.SampleAt(seconds)),
            ulong.MaxValue >> (64 - Math.Min(64, ChannelCount)));
        for (var i = 0; i < (Family == DriverFamily.Uhd ? ChannelCount : 1); i++)
        {
            Statuses.Post(Family == DriverFamily.Uhd ? status with { Mask = 1UL << i } : status);
        }
    }
}
