using System.Diagnostics.CodeAnalysis;

namespace SoapySDRSharp;

/// <summary>
/// A stream of CF32 samples. Calls return the driver's own result: a count or 0 on success, else a negative <see cref="StreamError"/>.
/// One thread at a time may use a stream. <see cref="StreamSpans"/> has the same calls for spans.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "SoapySDR's own name.")]
public interface IStream : IDisposable
{
    /// <summary>How many buffers a read or a write takes.</summary>
    int ChannelCount { get; }

    /// <summary>Samples per channel in one packet. Some drivers give 0.</summary>
    int Mtu { get; }

    /// <summary>Why the last call gave <see cref="StreamError.Failed"/>, where the driver threw; else empty.</summary>
    string LastError { get; }

    /// <summary>
    /// Starts the stream, at <paramref name="timeNs"/> with <see cref="StreamFlags.HasTime"/>. A count of 0 is continuous.
    /// </summary>
    int Activate(StreamFlags flags = StreamFlags.None, long timeNs = 0, int count = 0);

    /// <summary>Stops the stream. Returns 0, or a <see cref="StreamError"/>.</summary>
    int Deactivate(StreamFlags flags = StreamFlags.None, long timeNs = 0);

    /// <summary>
    /// Reads up to <paramref name="count"/> samples to each channel's address. A driver may leave the flags and time as passed.
    /// </summary>
    int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs);

    /// <summary>Writes up to <paramref name="count"/> samples from each channel's address. A driver may change the flags.</summary>
    int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs);

    /// <summary>Takes one status event; <see cref="StreamError.Timeout"/> means none. A driver may leave the arguments as passed.</summary>
    int ReadStatus(ref ulong channelMask, ref StreamFlags flags, ref long timeNs, long timeoutUs);
}
