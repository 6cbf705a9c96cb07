namespace SoapySDRSharp;

/// <summary>
/// Allocation-free streaming over planar spans. A span holds the stream's channels in equal parts, one after another,
/// each as I, Q pairs. Offsets and counts are in complex samples per channel.
/// </summary>
public static unsafe class StreamSpans
{
    /// <summary>Reads into the buffer. Returns the samples read, or a <see cref="StreamError"/>.</summary>
    public static int Read(
        this IStream stream, Span<float> planar, int offset, int count, ref StreamFlags flags, ref long timeNs, long timeoutUs)
    {
        Span<nint> buffers = stackalloc nint[stream.ChannelCount];
        fixed (float* first = planar)
        {
            Locate(first, planar.Length, offset, count, buffers);
            return stream.Read(buffers, count, ref flags, ref timeNs, timeoutUs);
        }
    }

    /// <summary>Writes from the buffer. Returns the samples taken, or a <see cref="StreamError"/>.</summary>
    public static int Write(
        this IStream stream, ReadOnlySpan<float> planar, int offset, int count, ref StreamFlags flags, long timeNs, long timeoutUs)
    {
        Span<nint> buffers = stackalloc nint[stream.ChannelCount];
        fixed (float* first = planar)
        {
            Locate(first, planar.Length, offset, count, buffers);
            return stream.Write(buffers, count, ref flags, timeNs, timeoutUs);
        }
    }

    private static void Locate(float* first, int floats, int offset, int count, Span<nint> buffers)
    {
        var (length, rest) = Math.DivRem(floats, 2 * buffers.Length);
        if (rest != 0)
        {
            throw new ArgumentException($"{floats} floats do not make {buffers.Length} equal channels of I, Q pairs.");
        }

        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, length - offset);
        for (var channel = 0; channel < buffers.Length; channel++)
        {
            buffers[channel] = (nint)(first + (2 * ((channel * length) + offset)));
        }
    }
}
