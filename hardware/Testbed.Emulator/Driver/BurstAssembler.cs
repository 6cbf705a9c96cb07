using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>Joins a stream's writes into bursts on the device's tape, drops the late ones, and tells frames from other bursts.</summary>
internal sealed class BurstAssembler(Medium medium, Transceiver radio, int[] channels)
{
    // Receivers interpolate, so they need samples a little before their time.
    private const int LeadSamples = 32;
    private const double UntimedLeadSeconds = 2e-3;
    private const int MaxTrailingZeros = 2048;

    private readonly TransmitPath path = new(radio, channels);
    private readonly double[] frequenciesHz = new double[radio.Device.Channels];
    private Burst? open;
    private bool isDropping;
    private bool sentAny;
    private bool outlastsFrame;
    private long lastFrame = -1;

    /// <summary>The air time at which the last sample taken leaves.</summary>
    public double QueuedUntil { get; private set; } = double.NegativeInfinity;

    public long OpenSamples => open?.Length ?? 0;

    public bool IsSending => open is not null && !isDropping;

    private bool IsLime => radio.Profile.Family == DriverFamily.Lime;

    private double Now => medium.Time.Now;

    public bool Continues(long timeNs) => open is not null && open.Clock.FromNs(timeNs) == open.End;

    /// <summary>Returns false if the samples came too late and were dropped.</summary>
    public bool Write(ReadOnlySpan<nint> buffers, int count, long? timeNs)
    {
        medium.Forget(radio);
        var wasDropping = isDropping;
        var burst = timeNs is { } time ? PlaceTimed(time) : PlaceUntimed();
        var position = burst.End;
        NoteLength(buffers, burst.Length, count);
        if (isDropping)
        {
            radio.Tape.Extend(burst, count);
            return wasDropping && timeNs is null;
        }

        path.Append(burst, buffers, count);
        radio.Tape.Release(burst, IsLime ? burst.Length - (burst.Length % radio.Profile.Mtu) : burst.Length);
        sentAny = true;
        QueuedUntil = burst.EndSeconds;
        medium.Touch();

        // On the wall clock, this thread may have been held up meanwhile.
        return timeNs is null || !IsPast(burst.Clock, position);
    }

    /// <summary>Returns true if the burst went on the air.</summary>
    public bool End()
    {
        if (open is not { } burst)
        {
            return false;
        }

        var frame = -1L;
        var arrival = burst.StartSeconds + DelaySeconds(burst);
        var length = medium.Scene.FrameSamples;
        var hasFrameLength = length > 0 && burst.Length >= length && burst.Length <= length + MaxTrailingZeros && !outlastsFrame;
        if (sentAny && radio.Device.User is not null && hasFrameLength)
        {
            frame = medium.Frames.Join(arrival, arrival + (length / burst.Clock.RateHz), lastFrame);
            lastFrame = frame;
        }

        var sent = sentAny && !IsDroppedSilently(frame, arrival, burst);
        radio.Tape.Release(burst, sent ? burst.Length : 0);
        if (sent && radio.Faults.Acting(FaultKind.HeldSample, burst.StartSeconds) is not null)
        {
            radio.Tape.Hold(burst);
        }

        Abandon(frame);
        return sent;
    }

    /// <summary>Discards all that has not yet left.</summary>
    public void Stop()
    {
        Abandon();
        radio.Tape.CutOff(Now);
        QueuedUntil = double.NegativeInfinity;
        medium.Touch();
    }

    public void LeaveCarrier(double levelDbfs)
    {
        var clock = new SampleClock(radio.Clock.At(Now), radio.Transmit.RateHz);
        var burst = Begin(clock, clock.SampleAt(Now) + LeadSamples);
        var values = new Iq[frequenciesHz.Length];
        foreach (var channel in channels)
        {
            values[channel] = new((float)(Decibels.ToAmplitude(levelDbfs) * radio.Transmit.Chains[channel].RelativeGain), 0);
        }

        radio.Tape.Hold(burst, values);
        Abandon();
    }

    private Burst PlaceTimed(long timeNs)
    {
        if (!Continues(timeNs))
        {
            var clock = new SampleClock(radio.Clock.Latest, radio.Transmit.RateHz);
            radio.JumpClockIfDue(clock.AirSeconds(clock.FromNs(timeNs)), Now);
            Begin(new(radio.Clock.Latest, clock.RateHz), clock.FromNs(timeNs));
        }

        // The queue is first in, first out: samples behind later ones are late too.
        var burst = open!;
        isDropping = IsPast(burst.Clock, burst.End - LeadSamples) || burst.EndSeconds < QueuedUntil - (0.5 / burst.Clock.RateHz);
        return burst;
    }

    private Burst PlaceUntimed()
    {
        var clock = new SampleClock(radio.Clock.At(Now), radio.Transmit.RateHz);
        var soonest = clock.SampleAt(Now + UntimedLeadSeconds) + LeadSamples;
        if (open is { } burst && burst.Clock.Matches(clock) && !IsRetuned(burst) && (isDropping || !IsPast(clock, burst.End - LeadSamples)))
        {
            // In LimeSuite each write overwrites the time of the open packet, here the burst's first.
            if (IsLime && !isDropping && burst.Length < radio.Profile.Mtu && burst.Start > soonest && radio.Tape.Queued(Now) == 0)
            {
                radio.Tape.Move(burst, soonest);
            }

            return burst;
        }

        return Begin(clock, QueuedUntil > clock.AirSeconds(clock.SampleAt(Now) + LeadSamples) ? clock.SampleAt(QueuedUntil) : soonest);
    }

    private Burst Begin(SampleClock clock, long start)
    {
        if (open is not null)
        {
            radio.Tape.Release(open, sentAny ? open.Length : 0);
        }

        Abandon();
        for (var channel = 0; channel < frequenciesHz.Length; channel++)
        {
            frequenciesHz[channel] = radio.Transmit.Chains[channel].FrequencyHz;
        }

        return open = radio.Tape.Begin(clock, start, frequenciesHz);
    }

    private void Abandon(long frame = -1)
    {
        if (open is not null)
        {
            radio.Tape.End(open, frame);
            medium.Touch();
        }

        open = null;
        isDropping = false;
        sentAny = false;
        outlastsFrame = false;
    }

    private bool IsRetuned(Burst burst)
    {
        foreach (var channel in channels)
        {
            if (burst.FrequenciesHz[channel] != radio.Transmit.Chains[channel].FrequencyHz)
            {
                return true;
            }
        }

        return false;
    }

    private bool IsPast(SampleClock clock, long sample) => clock.AirSeconds(sample) < Now;

    private double DelaySeconds(Burst burst) => radio.Device.DelaySeconds + (radio.Profile.LatencySamples / burst.Clock.RateHz);

    private unsafe void NoteLength(ReadOnlySpan<nint> buffers, long written, int count)
    {
        var skip = (int)Math.Clamp(medium.Scene.FrameSamples - written, 0, count);
        for (var i = 0; i < buffers.Length && !outlastsFrame; i++)
        {
            outlastsFrame = !TransmitPath.IsZero(new ReadOnlySpan<Iq>((Iq*)buffers[i] + skip, count - skip));
        }
    }

    private bool IsDroppedSilently(long frame, double arrival, Burst burst)
    {
        if (radio.Faults[FaultKind.SilentDrop] is not { } fault || (frame < 0 && !fault.IgnoresFrames))
        {
            return false;
        }

        var middle = arrival + (burst.Length / burst.Clock.RateHz / 2);
        return fault.TryFindStrike(middle, middle, -1, out _);
    }
}
