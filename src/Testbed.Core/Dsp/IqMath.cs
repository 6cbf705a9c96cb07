using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Testbed.Dsp.Simd;

namespace Testbed.Dsp;

/// <summary>Vectorised arithmetic on runs of samples. A destination may be one of the sources.</summary>
internal static unsafe class IqMath
{
    /// <summary>Compiled on the processor that runs it, for its widest vectors, and never ahead of time.</summary>
    private const MethodImplOptions Kernel = MethodImplOptions.AggressiveOptimization;

    public static Span<float> Floats(Span<Iq> x) => MemoryMarshal.Cast<Iq, float>(x);

    public static ReadOnlySpan<float> Floats(ReadOnlySpan<Iq> x) => MemoryMarshal.Cast<Iq, float>(x);

    /// <summary>Σ|x|², summed in single precision: for blocks, not whole captures.</summary>
    public static double Energy(ReadOnlySpan<Iq> x) => TensorPrimitives.SumOfSquares(Floats(x));

    /// <summary>Converts interleaved 16-bit I and Q codes, where 32768 is full scale.</summary>
    [MethodImpl(Kernel)]
    public static void FromInt16(ReadOnlySpan<short> codes, Span<Iq> y)
    {
        const float Unit = 1f / 32768;
        var values = Floats(y)[..codes.Length];
        ref var first = ref MemoryMarshal.GetReference(values);
        var i = 0;
        for (; i <= codes.Length - Vector<short>.Count; i += Vector<short>.Count)
        {
            Vector.Widen(Vector.LoadUnsafe(ref MemoryMarshal.GetReference(codes), (nuint)i), out var low, out var high);
            (Vector.ConvertToSingle(low) * Unit).StoreUnsafe(ref first, (nuint)i);
            (Vector.ConvertToSingle(high) * Unit).StoreUnsafe(ref first, (nuint)(i + Vector<float>.Count));
        }

        for (; i < codes.Length; i++)
        {
            values[i] = codes[i] * Unit;
        }
    }

    /// <summary>y = a·b, element by element.</summary>
    [MethodImpl(Kernel)]
    public static void Multiply(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, Span<Iq> y)
    {
        fixed (Iq* left = a, right = b[..a.Length], to = y[..a.Length])
        {
            var product = new IqProduct(left, right, to);
            IqRuns.Apply(ref product, a.Length);
        }
    }

    /// <summary>y = x·weights in each of one or more rows, which are as long as the weights and start a stride apart.</summary>
    [MethodImpl(Kernel)]
    public static void MultiplyRows(ReadOnlySpan<Iq> x, int xStride, ReadOnlySpan<Iq> weights, Span<Iq> y, int yStride, int rows)
    {
        fixed (Iq* from = x[..Extent(rows, xStride, weights.Length)], by = weights, to = y[..Extent(rows, yStride, weights.Length)])
        {
            var product = new IqRowProduct(from, xStride, by, to, yStride, rows);
            IqRuns.Apply(ref product, weights.Length);
        }
    }

    /// <summary>y = Σ weights[k]·(row k), for one or more rows that are as long as y and start a stride apart.</summary>
    [MethodImpl(Kernel)]
    public static void Combine(ReadOnlySpan<Iq> rows, int stride, ReadOnlySpan<Iq> weights, Span<Iq> y)
    {
        fixed (Iq* from = rows[..Extent(weights.Length, stride, y.Length)], by = weights, to = y)
        {
            var combination = new IqCombination(from, stride, by, weights.Length, to);
            IqRuns.Apply(ref combination, y.Length);
        }
    }

    /// <summary>y = gain·x.</summary>
    [MethodImpl(Kernel)]
    public static void Scale(ReadOnlySpan<Iq> x, Iq gain, Span<Iq> y)
    {
        fixed (Iq* from = x, to = y[..x.Length])
        {
            var scaling = new IqScaling(from, gain, to);
            IqRuns.Apply(ref scaling, x.Length);
        }
    }

    /// <summary>y += gain·x.</summary>
    [MethodImpl(Kernel)]
    public static void AddScaled(ReadOnlySpan<Iq> x, Iq gain, Span<Iq> y)
    {
        fixed (Iq* from = x, to = y[..x.Length])
        {
            var sum = new IqScaledSum(from, gain, to);
            IqRuns.Apply(ref sum, x.Length);
        }
    }

    /// <summary>x += gain·conj(x) + offset.</summary>
    [MethodImpl(Kernel)]
    public static void AddConjugate(Span<Iq> x, Iq gain, Iq offset)
    {
        fixed (Iq* samples = x)
        {
            var sum = new IqConjugateSum(samples, gain, offset);
            IqRuns.Apply(ref sum, x.Length);
        }
    }

    /// <summary>power += |x|², element by element.</summary>
    [MethodImpl(Kernel)]
    public static void AddPower(ReadOnlySpan<Iq> x, Span<float> power)
    {
        fixed (Iq* from = x)
        fixed (float* to = power[..x.Length])
        {
            var sum = new IqPowerSum(from, to);
            IqRuns.Apply(ref sum, x.Length);
        }
    }

    /// <summary>Σ a·conj(b).</summary>
    [MethodImpl(Kernel)]
    public static Iq Correlate(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b)
    {
        fixed (Iq* left = a, right = b[..a.Length])
        {
            var correlation = new IqCorrelation(left, right);
            IqRuns.Apply(ref correlation, a.Length);
            return correlation.Sum;
        }
    }

    /// <summary>x[n] *= exp(2πj(startTurns + n·turnsPerSample)).</summary>
    [SkipLocalsInit]
    public static void Rotate(Span<Iq> x, double startTurns, double turnsPerSample)
    {
        // Each block starts from a double-precision phasor, so rounding cannot build up along a long run.
        const int Block = 64;
        const int Seeds = 8;
        Span<Iq> ramp = stackalloc Iq[Block];
        var step = Complex.FromPolarCoordinates(1, Math.Tau * turnsPerSample);
        var phasor = Complex.One;
        for (var i = 0; i < Seeds; i++, phasor *= step)
        {
            ramp[i] = (Iq)phasor;
        }

        for (var filled = Seeds; filled < Block; filled *= 2, phasor *= phasor)
        {
            Scale(ramp[..filled], (Iq)phasor, ramp[filled..]);
        }

        var start = Complex.FromPolarCoordinates(1, Math.Tau * (startTurns % 1));
        for (var at = 0; at < x.Length; at += Block, start *= phasor)
        {
            var block = x.Slice(at, Math.Min(Block, x.Length - at));
            Multiply(block, ramp, block);
            Scale(block, (Iq)start, block);
        }
    }

    /// <summary>The number of samples whose I or Q reaches ±limit or is not a number.</summary>
    [MethodImpl(Kernel)]
    public static int CountAtLimit(ReadOnlySpan<Iq> x, float limit)
    {
        fixed (Iq* samples = x)
        {
            var search = new IqLimitSearch(samples, limit);
            IqRuns.Apply(ref search, x.Length);
            return search.IsReached ? CountOneByOne(x, limit) : 0;
        }
    }

    /// <summary>Holds I and Q within ±limit, and returns how many samples reached it.</summary>
    public static int Clamp(Span<Iq> x, float limit)
    {
        var count = CountAtLimit(x, limit);
        if (count > 0)
        {
            TensorPrimitives.Clamp(Floats(x), -limit, limit, Floats(x));
        }

        return count;
    }

    /// <summary>The samples from the start of the first row to the end of the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Extent(int rows, int stride, int length) => checked((int)(((uint)(rows - 1) * (uint)stride) + length));

    private static int CountOneByOne(ReadOnlySpan<Iq> x, float limit)
    {
        var count = 0;
        foreach (var sample in x)
        {
            count += IqLanesScalar.AllWithin(sample, limit) ? 0 : 1;
        }

        return count;
    }
}
