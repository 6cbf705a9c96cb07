using Testbed.Emulator.Faults;
using Testbed.Emulator.Hardware;
using Testbed.Emulator.Propagation;
using Testbed.Emulator.Timing;

namespace Testbed.Emulator.Driver;

/// <summary>How a break in the order of received samples shows.</summary>
internal enum JumpKind
{
    /// <summary>The read returns the overflow code.</summary>
    Overflow,

    /// <summary>It lies inside a read, and the stream's status says overflow.</summary>
    HiddenOverflow,

    /// <summary>It lies inside a read, and the stream's status says time error.</summary>
    HiddenLoss,

    /// <summary>It lies between reads, and only the log says anything.</summary>
    Datagram,
}

/// <summary>On reaching sample <paramref name="At"/>, the stream carries on from <paramref name="To"/>.</summary>
internal readonly record struct Jump(long At, long To, JumpKind Kind);

/// <summary>The injected faults that lose, reorder or shift received samples.</summary>
internal sealed class ReadDamage(Medium medium, Transceiver radio, int[] channels)
{
    private readonly InjectedFault? packets = radio.Faults[FaultKind.PacketLoss];
    private readonly InjectedFault? datagrams = radio.Faults[FaultKind.DatagramLoss];
    private readonly InjectedFault? slips = channels.Length > 1 ? radio.Faults[FaultKind.ChannelSlip] : null;
    private ReceivePath? slipped;
    private long lastPacketStrike = -1;
    private long lastDatagramStrike = -1;

    /// <summary>Queues the jumps of the first loss that strikes the coming samples, if any does.</summary>
    public void Plan(SampleClock clock, long position, int count, Queue<Jump> jumps)
    {
        if (packets is not null && TryStrike(packets, ref lastPacketStrike, clock, position, count, out var at, out _))
        {
            jumps.Enqueue(new(at, at + ((long)(packets.Fault.Size ?? 1) * radio.Profile.Mtu), JumpKind.HiddenLoss));
        }
        else if (datagrams is not null && TryStrike(datagrams, ref lastDatagramStrike, clock, position, count, out at, out var swaps))
        {
            // SoapyRemote's UDP payload, in 16-bit samples.
            var size = (long)(datagrams.Fault.Size ?? Math.Max(1, 357 / channels.Length));
            jumps.Enqueue(new(at, at + size, JumpKind.Datagram));
            if (swaps)
            {
                jumps.Enqueue(new(at + (2 * size), at, JumpKind.Datagram));
                jumps.Enqueue(new(at + size, at + (2 * size), JumpKind.Datagram));
            }
        }
    }

    /// <summary>Within struck frames, replaces one channel's samples with earlier ones.</summary>
    public void Slip(SampleClock clock, long position, ReadOnlySpan<nint> buffers, int offset, int count)
    {
        if (slips is null)
        {
            return;
        }

        var index = Math.Max(0, Array.IndexOf(channels, slips.Fault.Channel ?? channels[0]));
        var from = clock.AirSeconds(position - 1);
        var until = clock.AirSeconds(position + count);
        for (var after = -1L; slips.TryFindStrike(from, until, after, out var strike); after = strike.Index)
        {
            var first = Math.Max(position, clock.SampleAt(strike.Start));
            var end = Math.Min(position + count, clock.SampleAt(strike.End));
            var shift = (long)(slips.Fault.Size ?? (30 + (strike.Draw * radio.Profile.Mtu / 2)));
            slipped ??= new(medium, radio, [channels[index]]);
            slipped.Copy(clock, first - shift, buffers.Slice(index, 1), offset + (int)(first - position), (int)(end - first));
        }
    }

    private static bool TryStrike(
        InjectedFault fault, ref long last, SampleClock clock, long position, int count, out long at, out bool coin)
    {
        while (fault.TryFindStrike(clock.AirSeconds(position), clock.AirSeconds(position + count), last, out var strike))
        {
            last = strike.Index;
            coin = strike.Draw * 1024 % 1 < 0.5;
            at = clock.SampleAt(double.Lerp(strike.Start, strike.End, 0.1 + (0.5 * strike.Draw)));
            if (at >= position)
            {
                return true;
            }
        }

        at = 0;
        coin = false;
        return false;
    }
}
