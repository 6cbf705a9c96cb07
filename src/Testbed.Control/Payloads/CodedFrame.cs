using Testbed.Air.Frames;
using Testbed.Mimo;
using Testbed.Modem.Framing;
using Testbed.Modem.Receiver;

namespace Testbed.Control.Payloads;

/// <summary>One coded frame, from its sending until its errors have been counted. Frames are reused.</summary>
internal sealed class CodedFrame(FramePlan plan, UplinkLayout layout)
{
    public Grant Grant { get; } = new(layout);

    /// <summary>What was sent. The decoder is never given it.</summary>
    public byte[] Bytes { get; } = new byte[DecodedFrame.MaxBytes(plan)];

    public int Trial { get; set; }

    /// <summary>Its start, on the time axis of the run's files.</summary>
    public double Seconds { get; set; }

    /// <summary>The periods that its trial has taken since its last decoded frame: this one's, and those dropped or skipped.</summary>
    public long Periods { get; set; }
}
