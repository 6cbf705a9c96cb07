using Testbed.Dsp.Simd;

namespace Testbed;

/// <summary>Samples of several channels, one channel after another, in memory that never moves.</summary>
public sealed class IqBuffer
{
    private readonly AlignedSamples samples;

    /// <summary>Makes so many channels of zeros.</summary>
    public IqBuffer(int channels, int length)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(channels);
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        Channels = channels;
        Length = length;
        samples = new(checked(channels * length));
    }

    /// <summary>How many channels it holds.</summary>
    public int Channels { get; }

    /// <summary>Samples per channel.</summary>
    public int Length { get; }

    /// <summary>Every channel; channel c starts at c × <see cref="Length"/>.</summary>
    public Span<Iq> All => samples.Span;

    /// <summary>One channel's samples, which may be written.</summary>
    public Span<Iq> this[int channel] => All.Slice(channel * Length, Length);
}
