using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Dsp;

/// <summary>Vectorised arithmetic on runs of samples. A destination may be one of the sources.</summary>
internal static class IqMath
{
    private static int Step => Vector<float>.Count / 2;

    private static Vector<float> MinusPlus => Vector.AsVectorSingle(new Vector<ulong>(0x3F800000_BF800000));

    public static Span<float> Floats(Span<Iq> x) => MemoryMarshal.Cast<Iq, float>(x);

    public static ReadOnlySpan<float> Floats(ReadOnlySpan<Iq> x) => MemoryMarshal.Cast<Iq, float>(x);

    /// <summary>Σ|x|², summed in single precision: for blocks, not whole captures.</summary>
    public static double Energy(ReadOnlySpan<Iq> x) => TensorPrimitives.SumOfSquares(Floats(x));

    /// <summary>Converts interleaved 16-bit I and Q codes, where 32768 is full scale.</summary>
    public static void FromInt16(ReadOnlySpan<short> codes, Span<Iq> y)
    {
        const float Unit = 1f / 32768;
        var values = Floats(y)[..codes.Length];
        var i = 0;
        for (; i <= codes.Length - Vector<short>.Count; i += Vector<short>.Count)
        {
            Vector.Widen(Vector.LoadUnsafe(ref MemoryMarshal.GetReference(codes), (nuint)i), out var low, out var high);
            Store(Vector.ConvertToSingle(low) * Unit, y, i / 2);
            Store(Vector.ConvertToSingle(high) * Unit, y, (i / 2) + Step);
        }

        for (; i < codes.Length; i++)
        {
            values[i] = codes[i] * Unit;
        }
    }

    /// <summary>y = a·b, element by element.</summary>
    public static void Multiply(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, Span<Iq> y)
    {
        b = b[..a.Length];
        y = y[..a.Length];
        var i = 0;
        for (; i <= a.Length - Step; i += Step)
        {
            Store(Product(Load(a, i), Load(b, i)), y, i);
        }

        for (; i < a.Length; i++)
        {
            y[i] = a[i] * b[i];
        }
    }

    /// <summary>y = gain·x.</summary>
    public static void Scale(ReadOnlySpan<Iq> x, Iq gain, Span<Iq> y)
    {
        y = y[..x.Length];
        var (re, im) = (new Vector<float>(gain.I), MinusPlus * gain.Q);
        var i = 0;
        for (; i <= x.Length - Step; i += Step)
        {
            var v = Load(x, i);
            Store(Vector.MultiplyAddEstimate(Swap(v), im, v * re), y, i);
        }

        for (; i < x.Length; i++)
        {
            y[i] = x[i] * gain;
        }
    }

    /// <summary>y += gain·x.</summary>
    public static void AddScaled(ReadOnlySpan<Iq> x, Iq gain, Span<Iq> y)
    {
        y = y[..x.Length];
        var (re, im) = (new Vector<float>(gain.I), MinusPlus * gain.Q);
        var i = 0;
        for (; i <= x.Length - Step; i += Step)
        {
            var v = Load(x, i);
            Store(Vector.MultiplyAddEstimate(Swap(v), im, Vector.MultiplyAddEstimate(v, re, Load(y, i))), y, i);
        }

        for (; i < x.Length; i++)
        {
            y[i] += x[i] * gain;
        }
    }

    /// <summary>x += gain·conj(x) + offset.</summary>
    public static void AddConjugate(Span<Iq> x, Iq gain, Iq offset)
    {
        var (same, swapped) = (Vector<float>.One - (MinusPlus * gain.I), new Vector<float>(gain.Q));
        var shift = Vector.AsVectorSingle(new Vector<ulong>(Unsafe.BitCast<Iq, ulong>(offset)));
        var i = 0;
        for (; i <= x.Length - Step; i += Step)
        {
            var v = Load(x, i);
            Store(Vector.MultiplyAddEstimate(Swap(v), swapped, Vector.MultiplyAddEstimate(v, same, shift)), x, i);
        }

        for (; i < x.Length; i++)
        {
            x[i] += (gain * x[i].Conjugate()) + offset;
        }
    }

    /// <summary>power += |x|², element by element.</summary>
    public static void AddPower(ReadOnlySpan<Iq> x, Span<float> power)
    {
        power = power[..x.Length];
        ref var first = ref MemoryMarshal.GetReference(power);
        var i = 0;
        for (; i <= x.Length - (2 * Step); i += 2 * Step)
        {
            var (low, high) = (Load(x, i), Load(x, i + Step));
            (low, high) = (low * low, high * high);
            var sums = Vector.Narrow(Vector.AsVectorUInt64(low + Swap(low)), Vector.AsVectorUInt64(high + Swap(high)));
            (Vector.LoadUnsafe(ref first, (nuint)i) + Vector.AsVectorSingle(sums)).StoreUnsafe(ref first, (nuint)i);
        }

        for (; i < x.Length; i++)
        {
            power[i] += x[i].Power;
        }
    }

    /// <summary>Σ a·conj(b).</summary>
    public static Iq Correlate(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b)
    {
        b = b[..a.Length];
        var (re, im) = (Vector<float>.Zero, Vector<float>.Zero);
        var i = 0;
        for (; i <= a.Length - Step; i += Step)
        {
            var (u, v) = (Load(a, i), Load(b, i));
            re = Vector.MultiplyAddEstimate(u, v, re);
            im = Vector.MultiplyAddEstimate(u, Swap(v), im);
        }

        var sum = new Iq(Vector.Sum(re), Vector.Sum(im * MinusPlus));
        for (; i < a.Length; i++)
        {
            sum += a[i] * b[i].Conjugate();
        }

        return sum;
    }

    /// <summary>x[n] *= exp(2πj(startTurns + n·turnsPerSample)).</summary>
    public static void Rotate(Span<Iq> x, double startTurns, double turnsPerSample)
    {
        // Each block starts from a double-precision phasor, so rounding cannot build up along a long run.
        const int Block = 64;
        Span<Iq> ramp = stackalloc Iq[Block];
        var step = Complex.FromPolarCoordinates(1, Math.Tau * turnsPerSample);
        var phasor = Complex.One;
        for (var i = 0; i < Block; i++, phasor *= step)
        {
            ramp[i] = (Iq)phasor;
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
    public static int CountAtLimit(ReadOnlySpan<Iq> x, float limit)
    {
        var count = 0;
        var i = 0;
        for (; i <= x.Length - Step; i += Step)
        {
            var inside = Vector.AsVectorInt64(Vector.LessThan(Vector.Abs(Load(x, i)), new Vector<float>(limit)));
            if (inside != Vector<long>.AllBitsSet)
            {
                count += Step - Vector.Count(inside, -1L);
            }
        }

        for (; i < x.Length; i++)
        {
            count += Math.Abs(x[i].I) < limit && Math.Abs(x[i].Q) < limit ? 0 : 1;
        }

        return count;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Load(ReadOnlySpan<Iq> x, int at) =>
        Vector.LoadUnsafe(ref Unsafe.As<Iq, float>(ref MemoryMarshal.GetReference(x)), (nuint)(2 * at));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector<float> value, Span<Iq> y, int at) =>
        value.StoreUnsafe(ref Unsafe.As<Iq, float>(ref MemoryMarshal.GetReference(y)), (nuint)(2 * at));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Swap(Vector<float> x)
    {
        var pairs = Vector.AsVectorUInt64(x);
        return Vector.AsVectorSingle((pairs << 32) | (pairs >>> 32));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Product(Vector<float> a, Vector<float> b)
    {
        var pairs = Vector.AsVectorUInt64(b);
        var re = Vector.AsVectorSingle((pairs << 32) | (pairs & new Vector<ulong>(uint.MaxValue)));
        var im = Vector.AsVectorSingle((pairs >>> 32) | (pairs & new Vector<ulong>(0xFFFFFFFF_00000000)));
        return Vector.MultiplyAddEstimate(Swap(a), im * MinusPlus, a * re);
    }
}
