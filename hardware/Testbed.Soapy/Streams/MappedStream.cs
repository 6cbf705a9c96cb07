using System.Diagnostics.CodeAnalysis;
using SoapySDRSharp;

namespace Testbed.Soapy.Streams;

/// <summary>
/// Shows the wanted channels, in the wanted order, of a stream whose own are in rising order and may be more.
/// The extra ones transmit zeros, and what they receive is dropped.
/// </summary>
[SuppressMessage("Naming", "CA1711", Justification = "SoapySDR's own name.")]
internal sealed unsafe class MappedStream(IStream inner, IReadOnlyList<int> streamed, IReadOnlyList<int> wanted) : IStream
{
    private const int MaxSamples = 1 << 14;

    // For each streamed channel, which of the caller's buffers it has, or -1.
    private readonly int[] sources = [.. streamed.Select(channel => wanted.ToList().IndexOf(channel))];
    private readonly Iq[] spare = new Iq[MaxSamples];

    public int ChannelCount => wanted.Count;

    public int Mtu => Math.Min(inner.Mtu, MaxSamples);

    public string LastError => inner.LastError;

    public int Activate(StreamFlags flags = StreamFlags.None, long timeNs = 0, int count = 0) => inner.Activate(flags, timeNs, count);

    public int Deactivate(StreamFlags flags = StreamFlags.None, long timeNs = 0) => inner.Deactivate(flags, timeNs);

    public int Read(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        fixed (Iq* unused = spare)
        {
            Span<nint> mapped = stackalloc nint[sources.Length];
            Map(buffers, (nint)unused, mapped);
            return inner.Read(mapped, Math.Min(count, MaxSamples), ref flags, ref timeNs, timeoutUs);
        }
    }

    public int Write(ReadOnlySpan<nint> buffers, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, MaxSamples);
        fixed (Iq* zeros = spare)
        {
            Span<nint> mapped = stackalloc nint[sources.Length];
            Map(buffers, (nint)zeros, mapped);
            return inner.Write(mapped, count, ref flags, timeNs, timeoutUs);
        }
    }

    public int ReadStatus(ref ulong channelMask, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        var streamedMask = 0UL;
        var status = inner.ReadStatus(ref streamedMask, ref flags, ref timeNs, timeoutUs);
        channelMask = 0;
        for (var index = 0; index < sources.Length; index++)
        {
            channelMask |= sources[index] < 0 ? 0 : ((streamedMask >> index) & 1) << sources[index];
        }

        return status;
    }

    public void Dispose() => inner.Dispose();

    private void Map(ReadOnlySpan<nint> buffers, nint unused, Span<nint> mapped)
    {
        for (var index = 0; index < sources.Length; index++)
        {
            mapped[index] = sources[index] < 0 ? unused : buffers[sources[index]];
        }
    }
}
