using Testbed.Air;
using Testbed.Air.Frames;
using Testbed.Air.Receiver;
using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Mimo;
using Testbed.Radio.Pipeline;

namespace Testbed.Control.Tdd;

/// <summary>
/// A user's own receiver: it finds the reverse pilots on the user's clock, takes the carrier offset out, and estimates
/// the downlink.
/// </summary>
internal sealed class UserReceiver(RigDevice device, FramePlan plan, CancellationToken cancel) : ISampleSource, IDisposable
{
    private const double TrackingGain = 0.25;
    private const double BacklogSeconds = 0.5;
    private const long MaxBacklogBytes = 64 << 20;
    private const int BytesPerSample = 8;
    private readonly DeviceReader reader = new(device.Radio, plan.ReceiveAntennas, BacklogBytes(plan));
    private PilotReceiver? pilots;
    private FrameTicket? answer;
    private (long From, double TurnsPerSample) mixer;

    public FramePlan Plan => plan;

    /// <summary>From when the user would send for a moment of the array's, to when it hears that moment. Null until it is found.</summary>
    public double? RoundTripSamples { get; set; }

    /// <summary>Whether the last reverse pilots were received whole.</summary>
    public bool Heard { get; private set; }

    /// <summary>Whether a burst hit them all, so that the estimates are earlier ones.</summary>
    public bool IsHeld => pilots!.IsHeld(0);

    /// <summary>Their estimates: the user's antennas × the array's.</summary>
    public Measurement Estimates => pilots!.Measurement;

    public void Prepare(int tonesPerSubband, PilotBook book, IReadOnlyList<ChainCorrection> chains)
    {
        pilots = new(plan, new(plan, tonesPerSubband), book, chains);
        answer = new(Estimates.Layout) { IsProbe = true };
        answer.Present[0] = true;
    }

    /// <summary>Receives the pilots that the array sent at <paramref name="arrayTime"/>.</summary>
    public void Receive(long arrayTime, LinkCorrection link)
    {
        // The downlink's carrier offset is the uplink's, reversed.
        var due = RoundTripSamples!.Value - link.DelaySamples;
        answer!.Start = arrayTime + link.ClockOffset + (long)Math.Round(due);
        mixer = (answer.Start, link.CfoHz / plan.SampleRateHz);
        pilots!.Receive(this, answer);
        Heard = pilots.Report.Damage == Damage.None;
        if (pilots.Report.Users[0] is { Heard: true } reading)
        {
            RoundTripSamples += (reading.Mistimed ? 1 : TrackingGain) * (reading.DelaySamples + Math.Round(due) - due);
        }
    }

    /// <summary>Throws away what has come in, so that the radio does not overflow.</summary>
    public void DropBacklog()
    {
        Heard = false;
        reader.DropBacklog(cancel);
    }

    public bool Read(long start, int count, IqBuffer target)
    {
        var whole = reader.Read(start, start + count, target, 0, cancel);
        for (var antenna = 0; antenna < plan.ReceiveAntennas; antenna++)
        {
            IqMath.Rotate(target[antenna][..count], (start - mixer.From) * mixer.TurnsPerSample, mixer.TurnsPerSample);
        }

        return whole;
    }

    public void Dispose() => reader.Dispose();

    private static long BacklogBytes(FramePlan plan) =>
        (long)Math.Min(BacklogSeconds * plan.SampleRateHz * plan.ReceiveAntennas * BytesPerSample, MaxBacklogBytes);
}
