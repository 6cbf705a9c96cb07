using SoapySDRSharp;
using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>A receive stream. Samples are rendered in the reader's thread, as they are asked for.</summary>
internal sealed class ReceiveStream(EmulatedDevice device, int[] channels) : EmulatedStream(device, channels)
{
    // A two-channel B210 restarts this long after an overflow.
    private const double RestartSeconds = 0.01;

    private readonly ReceivePath path = new(device.Medium, device.Radio, channels);
    private readonly ReadDamage damage = new(device.Medium, device.Radio, channels);
    private readonly Queue<Jump> jumps = new(4);
    private SampleClock clock;
    private long position;
    private long remaining;
    private bool missedStart;
    private bool awaitsTimedStart;
    private bool hasStarted;

    public bool HasFirstChannel { get; } = channels.Contains(0);

    private bool IsBehind => Time.Unattended - Radio.ListeningFrom > Medium.Scene.BufferSeconds;

    /// <summary>Carries on from a clock that has just been restarted, forgetting any start time or count.</summary>
    public void Restart(double seconds)
    {
        lock (Gate)
        {
            Interrupt();
            clock = new(Radio.Clock.Latest, Radio.Receive.RateHz);
            position = clock.SampleAt(seconds);
            remaining = long.MaxValue;
            Radio.ListeningFrom = seconds;
            jumps.Clear();
        }
    }

    protected override int Start(StreamFlags flags, long timeNs, int count)
    {
        var timed = (flags & StreamFlags.HasTime) != 0;
        if (!timed && ChannelCount > 1 && (Family == DriverFamily.Uhd || Radio.Faults.Has(FaultKind.UntimedStartRefused)))
        {
            return Fail("A stream of several channels cannot start at once, as they would not be aligned. Give a start time.");
        }

        if (!hasStarted)
        {
            hasStarted = true;
            Radio.Receive.Recalibrate();
        }

        var now = Device.Time.StartStreaming();
        clock = new(timed ? Radio.Clock.Latest : Radio.Clock.At(now), Radio.Receive.RateHz);
        position = timed ? clock.FromNs(timeNs) : clock.SampleAt(now);
        missedStart = timed && (position < clock.SampleAt(now) | Device.DelaysActivation());
        IsActive = true;
        awaitsTimedStart = timed;
        remaining = missedStart ? 0 : count > 0 ? count : long.MaxValue;
        Radio.ListeningFrom = missedStart ? double.PositiveInfinity : clock.AirSeconds(position);
        jumps.Clear();
        return 0;
    }

    protected override int Receive(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        var deadline = Time.Deadline(Family == DriverFamily.Lime ? timeoutUs / 1000 * 1000 : timeoutUs);
        flags = StreamFlags.None;
        if (!IsUsable(Time.IsVirtual && remaining > 0 ? Radio.ListeningFrom : Time.Now))
        {
            return StreamError.Failed;
        }

        if (missedStart)
        {
            missedStart = false;
            return Family == DriverFamily.Uhd ? StreamError.Failed : StreamError.TimeError;
        }

        if (remaining == 0 || count <= 0)
        {
            return TimeOut(deadline);
        }

        if (awaitsTimedStart && Family == DriverFamily.Lime)
        {
            deadline = Math.Max(deadline, clock.AirSeconds(position + Mtu + Medium.BlockSamples));
        }

        awaitsTimedStart = false;
        var result = Fill(buffers, (int)Math.Min(FollowClock(count), remaining), deadline, ref timeNs);
        if (result > 0)
        {
            remaining -= result;
            flags = remaining == 0 ? StreamFlags.HasTime | StreamFlags.EndBurst : StreamFlags.HasTime;
            Time.AdvanceTo(clock.AirSeconds(position));
        }

        Radio.ListeningFrom = remaining == 0 ? double.PositiveInfinity : clock.AirSeconds(position);
        return result;
    }

    protected override bool CollectStatus() => Family == DriverFamily.Lime || Radio.Faults.Has(FaultKind.PacketLoss);

    protected override void Stop()
    {
        IsActive = false;
        missedStart = false;
        remaining = 0;
        Radio.ListeningFrom = double.PositiveInfinity;
    }

    /// <summary>Takes up a new time or rate, and cuts the read short where a setting of the time lies within it.</summary>
    private long FollowClock(int count)
    {
        var seconds = clock.AirSeconds(position);
        Radio.JumpClockIfDue(seconds, seconds);
        var switchesAt = clock.Timeline == Radio.Clock.Latest ? position : clock.SampleAt(Radio.Clock.SwitchSeconds);
        var current = new SampleClock(switchesAt <= position ? Radio.Clock.Latest : clock.Timeline, Radio.Receive.RateHz);
        if (!current.Matches(clock))
        {
            clock = current;
            position = current.SampleAt(seconds);
            jumps.Clear();
            return count;
        }

        return switchesAt > position ? Math.Min(count, switchesAt - position) : count;
    }

    private int Fill(ReadOnlySpan<nint> buffers, int count, double deadline, ref long timeNs)
    {
        count = Family == DriverFamily.Uhd ? count : Math.Min(count, UntilBreak(position));
        PlanOverflow();
        var done = 0;
        while (done < count)
        {
            if (jumps.Count == 0)
            {
                damage.Plan(clock, position, count - done, jumps);
            }

            var jumping = jumps.TryPeek(out var jump);
            if (jumping && jump.At == position)
            {
                if (done > 0 && jump.Kind is JumpKind.Overflow or JumpKind.Datagram)
                {
                    break;
                }

                Take(jumps.Dequeue());
                if (jump.Kind == JumpKind.Overflow)
                {
                    return StreamError.Overflow;
                }

                continue;
            }

            var piece = Await(jumping ? (int)Math.Min(count - done, jump.At - position) : count - done, deadline);
            if (piece <= 0)
            {
                done = piece < 0 ? 0 : done;
                break;
            }

            timeNs = done == 0 ? clock.ToNs(position) : timeNs;
            path.Copy(clock, position, buffers, done, piece);
            damage.Slip(clock, position, buffers, done, piece);
            position += piece;
            done += piece;
        }

        return done > 0 ? done : StreamError.Timeout;
    }

    private void Take(Jump jump)
    {
        position = jump.To;
        if (jump.Kind == JumpKind.Datagram)
        {
            Medium.Log(LogLevel.Ssi, "S");
        }
        else if (jump.Kind != JumpKind.Overflow)
        {
            Statuses.Post(new(0, jump.Kind == JumpKind.HiddenLoss ? StreamError.TimeError : StreamError.Overflow));
        }
    }

    // LimeSuite discards the oldest samples. The others deliver what their buffer holds, and lose what came after.
    private void PlanOverflow()
    {
        var buffer = Medium.Scene.BufferSeconds;
        var isLime = Family == DriverFamily.Lime;
        var kind = isLime ? JumpKind.HiddenOverflow : JumpKind.Overflow;
        if (Radio.ListeningFrom < Medium.LostUntil(Radio))
        {
            jumps.Clear();
            jumps.Enqueue(new(position, clock.SampleAt(Time.Now), kind));
        }
        else if (jumps.Count == 0 && IsBehind)
        {
            var at = isLime ? position + Math.Min(Mtu / 2, (long)(buffer * clock.RateHz / 4)) : position + (long)(buffer * clock.RateHz);
            var resumes = isLime ? -buffer / 2 : Family == DriverFamily.Uhd && ChannelCount > 1 ? RestartSeconds : 0;
            jumps.Enqueue(new(at, Math.Max(at + 1, clock.SampleAt(Time.Unattended + resumes)), kind));
        }
    }

    /// <summary>
    /// On the wall clock, waits for the blocks that hold the next samples to be over. Returns how many may be read, or
    /// −1 if the stream was restarted.
    /// </summary>
    private int Await(int count, double deadline)
    {
        if (Time.IsVirtual)
        {
            return count;
        }

        var mask = Medium.BlockSamples - 1L;
        return PauseUntil(Math.Min(deadline, clock.AirSeconds(((position + count + mask) & ~mask) + 1)))
            ? (int)Math.Clamp((clock.SampleAt(Time.Now) & ~mask) - position, 0, count)
            : -1;
    }
}
