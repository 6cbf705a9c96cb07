using System.Numerics;

namespace Testbed.Dsp;

/// <summary>An unscaled power-of-two FFT in natural bin order. One instance serves one thread.</summary>
internal sealed class Fft
{
    private readonly Iq[] twiddles;
    private readonly int[] reversed;
    private readonly Iq[] work;

    public Fft(int size)
    {
        if (size < 2 || !BitOperations.IsPow2(size))
        {
            throw new ArgumentOutOfRangeException(nameof(size), size, "The FFT size must be a power of two.");
        }

        Size = size;
        work = new Iq[size];
        twiddles = [.. Enumerable.Range(0, size / 2).Select(k => Iq.FromTurns(-(double)k / size))];
        reversed = new int[size];
        for (var i = 1; i < size; i++)
        {
            reversed[i] = (reversed[i >> 1] >> 1) | ((i & 1) * (size >> 1));
        }
    }

    public int Size { get; }

    /// <summary>X[k] = Σ x[n]·exp(−2πjkn/Size). The output may be the input.</summary>
    public void Forward(ReadOnlySpan<Iq> input, Span<Iq> output) => Transform(input, output, 1);

    /// <summary>x[n] = Σ X[k]·exp(+2πjkn/Size). The output may be the input.</summary>
    public void Inverse(ReadOnlySpan<Iq> input, Span<Iq> output) => Transform(input, output, -1);

    private void Transform(ReadOnlySpan<Iq> input, Span<Iq> output, float sign)
    {
        for (var i = 0; i < Size; i++)
        {
            work[reversed[i]] = input[i];
        }

        for (var half = 1; half < Size; half *= 2)
        {
            for (var start = 0; start < Size; start += 2 * half)
            {
                for (var k = 0; k < half; k++)
                {
                    var w = twiddles[k * (Size / 2 / half)];
                    var (a, b) = (work[start + k], work[start + k + half] * new Iq(w.I, sign * w.Q));
                    (work[start + k], work[start + k + half]) = (a + b, a - b);
                }
            }
        }

        work.CopyTo(output);
    }
}
