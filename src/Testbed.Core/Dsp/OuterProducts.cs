using System.Numerics;

namespace Testbed.Dsp;

internal static class OuterProducts
{
    public static void Add(ReadOnlySpan<Iq> samples, int channels, int stride, int count, Span<Complex> sums)
    {
        for (var at = 0; at < count; at += 1024)
        {
            var length = Math.Min(1024, count - at);
            for (var r = 0; r < channels; r++)
            {
                for (var c = 0; c <= r; c++)
                {
                    sums[(r * channels) + c] += IqMath.Correlate(samples.Slice((r * stride) + at, length), samples.Slice((c * stride) + at, length));
                }
            }
        }
    }
}
