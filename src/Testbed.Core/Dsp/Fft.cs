using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.Intrinsics;
using Testbed.Dsp.Simd;

namespace Testbed.Dsp;

/// <summary>An unscaled power-of-two FFT in natural bin order. One instance serves one thread.</summary>
internal sealed unsafe class Fft
{
    private static readonly ConcurrentDictionary<int, Plan> Plans = new();

    private readonly Plan plan;
    private readonly AlignedSamples work;

    public Fft(int size)
    {
        if (size < 2 || !BitOperations.IsPow2(size))
        {
            throw new ArgumentOutOfRangeException(nameof(size), size, "The FFT size must be a power of two.");
        }

        Size = size;
        work = new(2 * size);
        plan = Plans.GetOrAdd(size, static size => size switch
        {
            >= 64 when IqLanes512.IsSupported => Plan.For<IqLanes512, Vector512<float>>(size),
            >= 32 when IqLanes256.IsSupported => Plan.For<IqLanes256, Vector256<float>>(size),
            >= 16 when IqLanes128.IsSupported => Plan.For<IqLanes128, Vector128<float>>(size),
            _ => Plan.For<IqLanesScalar, Iq>(size),
        });
    }

    public int Size { get; }

    /// <summary>X[k] = Σ x[n]·exp(−2πjkn/Size). The output may be the input.</summary>
    public void Forward(ReadOnlySpan<Iq> input, Span<Iq> output) => Transform(input, Size, output, Size, 1, -1);

    /// <summary>x[n] = Σ X[k]·exp(+2πjkn/Size). The output may be the input.</summary>
    public void Inverse(ReadOnlySpan<Iq> input, Span<Iq> output) => Transform(input, Size, output, Size, 1, 1);

    /// <summary>
    /// Transforms a run of symbols: symbol s is read at s × inputStride, which steps over prefixes, and written at s ×
    /// outputStride.
    /// </summary>
    public void Forward(ReadOnlySpan<Iq> input, int inputStride, Span<Iq> output, int outputStride, int symbols) =>
        Transform(input, inputStride, output, outputStride, symbols, -1);

    private void Transform(ReadOnlySpan<Iq> input, int inputStride, Span<Iq> output, int outputStride, int count, float sign)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count | inputStride | outputStride, nameof(count));
        if (count == 0)
        {
            return;
        }

        fixed (Iq* from = input[..checked(((count - 1) * inputStride) + Size)], to = output[..checked(((count - 1) * outputStride) + Size)])
        fixed (Iq* twiddles = plan.Twiddles.Span, scratch = work.Span)
        {
            plan.Run(from, inputStride, to, outputStride, count, Size, twiddles, scratch, sign);
        }
    }

    /// <summary>The kernel and twiddles for one size, shared by all instances.</summary>
    private sealed class Plan
    {
        public AlignedSamples Twiddles { get; private init; }

        public delegate*<Iq*, int, Iq*, int, int, int, Iq*, Iq*, float, void> Run { get; private init; }

        public static Plan For<TLanes, T>(int size)
            where TLanes : IIqLanes<T>
            where T : unmanaged =>
            new() { Twiddles = FftPasses<TLanes, T>.Twiddles(size), Run = &FftPasses<TLanes, T>.Run };
    }
}
