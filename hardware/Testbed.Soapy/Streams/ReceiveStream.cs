using SoapySDRSharp;
using Testbed.Dsp;
using Testbed.Radio;
using Testbed.Soapy.Setup;

namespace Testbed.Soapy.Streams;

/// <summary>Continuous reception on all channels, with every read timed in samples. It may be closed while another thread reads.</summary>
internal sealed class ReceiveStream : IDisposable
{
    private const int StartAttempts = 6;
    private const int MaxFaultsInARow = 1000;
    private const long SilenceLimitUs = 3_000_000;
    private const long LongestReadUs = 250_000;
    private const long DrainReadUs = 10_000;
    private const int MaxDrainReads = 2000;
    private const double MaxGridShiftSamples = 0.01;
    private static readonly TimeSpan CloseLimit = TimeSpan.FromSeconds(3);

    private readonly OpenDevice open;
    private readonly DeviceSetup setup;
    private readonly EventQueue events;
    private readonly IStream stream;
    private readonly StreamStatus? status;
    private readonly Lock gate = new();
    private volatile bool isClosed;
    private long next;
    private long gridOffsetNs;
    private long startGridOffsetNs;
    private long silentUs;
    private int faultsInARow;
    private bool isActive;
    private bool hasBeenLate;

    public ReceiveStream(OpenDevice open, DeviceSetup setup, IStream stream, EventQueue events)
    {
        this.open = open;
        this.setup = setup;
        this.stream = stream;
        this.events = events;
        status = open.Quirks.HasReceiveStatus ? new(open, setup, stream) : null;
        ReadSamples = Math.Max(open.Info.ReadSamples, open.Quirks.ReadsWholePackets ? stream.Mtu : 0);
    }

    public int ReadSamples { get; }

    /// <summary>How far a device with no clock can be ahead of the last sample read: its driver hands over so many at a time.</summary>
    public int ClockLagSamples => setup.HasClock ? 0 : stream.Mtu;

    /// <summary>The time just after the last sample read.</summary>
    public long Next => Volatile.Read(ref next);

    /// <summary>Returns once samples flow. A start that reaches the device too late is tried again, further ahead.</summary>
    public void Start()
    {
        var first = new IqBuffer(stream.ChannelCount, ReadSamples);
        var lead = open.Quirks.CommandDelay;
        for (var attempt = 1; ; attempt++, lead *= 2)
        {
            var startTime = Activate(lead);
            if (AwaitSamples(first, lead, startTime is not null))
            {
                startGridOffsetNs = gridOffsetNs;
                return;
            }

            Stop();
            if (attempt == StartAttempts)
            {
                throw open.Failure(
                    $"reception missed its start time {attempt} times (late start), the last set {lead.TotalSeconds} s ahead. "
                    + "Check the link to the device and the host's load.");
            }

            open.Log.Warning("{Radio}: reception missed its start time (late start), and is started again", open.Name);
            events.Add(new(StreamEventKind.LateStart, Time: startTime));
        }
    }

    public SampleBlock Read(IqBuffer buffer, TimeSpan timeout)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(buffer.Channels, stream.ChannelCount);
        ArgumentOutOfRangeException.ThrowIfZero(buffer.Length);

        // A long wait goes in steps, so that closing never waits long for the lock.
        for (var leftUs = Timeouts.Microseconds(timeout); !isClosed; leftUs -= LongestReadUs)
        {
            lock (gate)
            {
                if (isClosed)
                {
                    break;
                }

                var stepUs = Math.Min(leftUs, LongestReadUs);
                var result = ReadOnce(buffer, stepUs, out var time);
                if (faultsInARow > 0 && RestartIfBadlyResumed(result))
                {
                    break;
                }

                Judge(result, stepUs);
                if (result > 0)
                {
                    return new(result, time);
                }

                if (result != StreamError.Timeout || leftUs == stepUs)
                {
                    break;
                }
            }
        }

        return new(0, Next);
    }

    /// <summary>
    /// A stream whose reader is stuck in the driver is left open. The device's release closes it, should the read ever return.
    /// </summary>
    public void Dispose()
    {
        isClosed = true;
        if (!gate.TryEnter(CloseLimit))
        {
            open.Log.Warning("{Radio}: a read is stuck inside the driver, so the device stays open until the program ends", open.Name);
            return;
        }

        try
        {
            Stop();
            stream.Dispose();
        }
        finally
        {
            gate.Exit();
        }
    }

    /// <summary>Returns the start time, or null for an immediate start.</summary>
    private long? Activate(TimeSpan lead)
    {
        long? startTime = null;
        var result = StreamError.NotSupported;
        if (open.Quirks.StartsAtATime && setup.HasClock)
        {
            startTime = SoapyTime.NsToTicks(open.Device.GetHardwareTime() + (long)lead.TotalNanoseconds, setup.TickRateHz);
            result = stream.Activate(StreamFlags.HasTime, SoapyTime.TicksToNs(startTime.Value, setup.TickRateHz));
        }

        if (result == StreamError.NotSupported)
        {
            startTime = null;
            result = stream.Activate();
        }

        if (result != 0)
        {
            throw open.Lost("starting reception", stream, result);
        }

        isActive = true;
        return startTime;
    }

    /// <summary>
    /// A channel that did start must be stopped before another try, or it takes every buffer. What is still on its way is thrown out:
    /// once the time has been set back, it would lie in the future.
    /// </summary>
    private void Stop()
    {
        var isDrained = stream.Deactivate() != 0 || !isActive || !open.Quirks.KeepsPacketsAfterStop;
        isActive = false;
        var discarded = new IqBuffer(stream.ChannelCount, ReadSamples);
        for (var reads = 0; !isDrained && reads < MaxDrainReads; reads++)
        {
            var flags = StreamFlags.None;
            var timeNs = 0L;
            var result = stream.Read(IqMath.Floats(discarded.All), 0, discarded.Length, ref flags, ref timeNs, DrainReadUs);
            isDrained = result == StreamError.Timeout || stream.LastError.Length > 0;
        }
    }

    /// <summary>
    /// Reads and discards the first samples. False if the start was late. Each channel reports a late start, and UHD can hold
    /// one report back until the next try. After a late start, a report therefore counts only if no samples follow it.
    /// </summary>
    private bool AwaitSamples(IqBuffer buffer, TimeSpan lead, bool isTimed)
    {
        var staleReports = hasBeenLate ? stream.ChannelCount - 1 : 0;
        var reports = 0;
        silentUs = -Timeouts.Microseconds(lead);
        while (true)
        {
            var result = ReadOnce(buffer, LongestReadUs, out _);
            if (isTimed && IsLate(result))
            {
                reports++;
            }
            else
            {
                Judge(result, LongestReadUs);
            }

            if (result > 0)
            {
                return true;
            }

            if (reports > staleReports || (reports > 0 && silentUs > 0))
            {
                hasBeenLate = true;
                return false;
            }
        }
    }

    /// <summary>
    /// UHD resumes by itself after an overflow. The busy host that caused it can miss that start. And it falls between two samples,
    /// which would shift this device against the others of an array.
    /// </summary>
    private bool RestartIfBadlyResumed(int result)
    {
        var wasLate = result == StreamError.Failed && IsLate(result);
        var shiftSamples = Math.IEEERemainder((gridOffsetNs - startGridOffsetNs) * 1e-9 * setup.TickRateHz, 1);
        var isOffGrid = result > 0 && open.Quirks.ResumesBetweenSamples && Math.Abs(shiftSamples) > MaxGridShiftSamples;
        if (!wasLate && !isOffGrid)
        {
            return false;
        }

        if (wasLate)
        {
            events.Add(new(StreamEventKind.LateStart, Time: next));
            hasBeenLate = true;
        }

        Stop();
        try
        {
            Start();
            return true;
        }
        catch (SoapyException error)
        {
            throw open.Lost("receiving", error);
        }
    }

    // UHD gives a bare stream error, and Lime a time error.
    private bool IsLate(int result) => result == StreamError.TimeError || (result == StreamError.Failed && stream.LastError.Length == 0);

    private int ReadOnce(IqBuffer buffer, long timeoutUs, out long time)
    {
        var flags = StreamFlags.None;
        var timeNs = 0L;
        var result = stream.Read(IqMath.Floats(buffer.All), 0, buffer.Length, ref flags, ref timeNs, timeoutUs);
        time = next;
        if (result <= 0)
        {
            return result;
        }

        // Samples may lie between two ticks, where plain rounding would jitter and look like gaps.
        if ((flags & StreamFlags.HasTime) != 0 && SoapyTime.NsToTicks(timeNs - gridOffsetNs, setup.TickRateHz) != next)
        {
            time = SoapyTime.NsToTicks(timeNs, setup.TickRateHz);
            gridOffsetNs = timeNs - SoapyTime.TicksToNs(time, setup.TickRateHz);
        }

        Volatile.Write(ref next, time + result);
        if ((flags & StreamFlags.EndAbrupt) != 0)
        {
            ReportLoss(StreamEventKind.Overflow);
        }

        return result;
    }

    /// <summary>Turns a read's result into events, or into the failure of a device that has stopped.</summary>
    private void Judge(int result, long timeoutUs)
    {
        switch (result)
        {
            case > 0:
                silentUs = 0;
                faultsInARow = 0;
                PollStatus();
                break;
            case 0 or StreamError.Timeout:
                silentUs += timeoutUs;
                if (silentUs >= SilenceLimitUs)
                {
                    throw open.Failure(
                        $"no samples came for {SilenceLimitUs / 1e6} s. "
                        + "The device may be unplugged, or its server stopped: check the connection.");
                }

                break;
            case StreamError.Overflow or StreamError.Corruption or StreamError.TimeError when ++faultsInARow < MaxFaultsInARow:
                ReportLoss(result == StreamError.Overflow ? StreamEventKind.Overflow : StreamEventKind.Corruption);
                break;
            default:
                throw open.Lost("receiving", stream, result);
        }
    }

    private void ReportLoss(StreamEventKind kind)
    {
        events.Add(new(kind, Time: next));
        if (!setup.HasClock)
        {
            // Without timestamps the loss cannot be measured. The least possible one makes it show as a gap.
            Volatile.Write(ref next, next + 1);
        }
    }

    private void PollStatus()
    {
        for (var polls = 0; status is not null && polls < StreamStatus.MaxPerRound && status.TryRead(out var code); polls++)
        {
            if (code is StreamError.Overflow or StreamError.TimeError or StreamError.Corruption)
            {
                events.Add(status.As(code == StreamError.Corruption ? StreamEventKind.Corruption : StreamEventKind.Overflow));
            }
        }
    }
}
