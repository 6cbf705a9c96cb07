using Testbed.Control.Rig;
using Testbed.Dsp;
using Testbed.Radio.Pipeline;

namespace Testbed.Calibration.Measuring;

/// <summary>Captures from one started radio, and refuses those that are clipped or dead.</summary>
internal sealed class Listener(RigDevice device, CancellationToken cancel) : IDisposable
{
    private const int PieceSamples = 1 << 14;
    private const float ClipLevel = 0.999f;
    private const double MaxClippedShare = 1e-4;
    private const long BacklogBytes = 128 << 20;
    private readonly IReadOnlyList<int> channels = device.Settings.Receive!.Channels;
    private readonly IqBuffer piece = new(device.Settings.Receive!.Channels.Count, PieceSamples);
    private readonly DeviceReader reader = new(device.Radio, device.Settings.Receive!.Channels.Count, BacklogBytes);

    /// <summary>Reads a piece from each in turn, so that none falls behind. Null if samples were lost.</summary>
    public static IqBuffer[]? ReadTogether(Listener[] listeners, long[] starts, int samples)
    {
        IqBuffer[] captures = [.. listeners.Select(listener => new IqBuffer(listener.channels.Count, samples))];
        var whole = true;
        for (var at = 0; at < samples; at += PieceSamples)
        {
            foreach (var (index, listener) in listeners.Index())
            {
                whole &= listener.Read(starts[index], at, Math.Min(PieceSamples, samples - at), captures[index]);
            }
        }

        for (var index = 0; whole && index < listeners.Length; index++)
        {
            listeners[index].RequireSound(captures[index]);
        }

        return whole ? captures : null;
    }

    public void DropBacklog() => reader.DropBacklog(cancel);

    public void Dispose() => reader.Dispose();

    private bool Read(long start, int at, int count, IqBuffer capture)
    {
        var whole = reader.Read(start + at, start + at + count, piece, 0, cancel);
        for (var antenna = 0; antenna < channels.Count; antenna++)
        {
            piece[antenna][..count].CopyTo(capture[antenna][at..]);
        }

        return whole;
    }

    private void RequireSound(IqBuffer capture)
    {
        foreach (var (antenna, channel) in channels.Index())
        {
            var samples = capture[antenna];
            if ((double)IqMath.CountAtLimit(samples, ClipLevel) / samples.Length is var share and > MaxClippedShare)
            {
                throw new RunFailedException(
                    $"the input of {device.Name} channel {channel} is clipped ({share:0.##%} of its samples). "
                    + "Lower its gain or add attenuation.");
            }

            if (!samples.ContainsAnyExcept(samples[0]))
            {
                throw new RunFailedException(
                    $"{device.Name} channel {channel} is dead: it gives one constant value, with no noise. "
                    + "Raise its gain, or leave the channel out.");
            }
        }
    }
}
