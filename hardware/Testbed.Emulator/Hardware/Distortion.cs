using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Emulator.Hardware;

/// <summary>What converters, mixers and amplifiers do to samples, in place. Lengths are multiples of <see cref="Granule"/>.</summary>
internal static class Distortion
{
    /// <summary>The samples in the widest vector.</summary>
    public const int Granule = 8;

    /// <summary>Holds I and Q within full scale and, with <paramref name="bits"/> above 0, rounds them to that many bits.</summary>
    public static void Convert(Span<Iq> samples, int bits)
    {
        var levels = bits == 0 ? 1f : 1 << (bits - 1);
        var (least, most) = (new Vector<float>(-levels), new Vector<float>(bits == 0 ? 1 : levels - 1));
        var step = 1 / levels;
        foreach (ref var v in Vectors(samples))
        {
            var held = Vector.ClampNative(Vector.ConditionalSelect(Vector.IsNaN(v), Vector<float>.Zero, v) * levels, least, most);
            v = bits == 0 ? held : Vector.Round(held) * step;
        }
    }

    /// <summary>Values past full scale come back in from the other end, as in an unchecked cast to integers.</summary>
    public static void Wrap(Span<Iq> samples)
    {
        foreach (ref var v in Vectors(samples))
        {
            v -= Vector.Round(v * 0.5f) * 2;
        }
    }

    /// <summary>x + image·conj(x) + dc.</summary>
    public static void Mix(Span<Iq> samples, Iq image, Iq dc)
    {
        var (straight, crossed, offset) = (Repeat(new(1 + image.I, 1 - image.I)), new Vector<float>(image.Q), Repeat(dc));
        foreach (ref var v in Vectors(samples))
        {
            v = Vector.MultiplyAddEstimate(Swap(v), crossed, Vector.MultiplyAddEstimate(v, straight, offset));
        }
    }

    /// <summary>Rapp's amplifier with smoothness 2: x / (1 + (|x|/saturation)⁴)^¼.</summary>
    public static void Compress(Span<Iq> samples, double saturation)
    {
        var scale = (float)(1 / (saturation * saturation));
        foreach (ref var v in Vectors(samples))
        {
            var squares = v * v;
            var drive = (squares + Swap(squares)) * scale;
            v /= Vector.SquareRoot(Vector.SquareRoot(Vector.MultiplyAddEstimate(drive, drive, Vector<float>.One)));
        }
    }

    public static Span<Vector<float>> Vectors(Span<Iq> samples) => MemoryMarshal.Cast<Iq, Vector<float>>(samples);

    public static Vector<float> Repeat(Iq value) => Vector.AsVectorSingle(new Vector<ulong>(Unsafe.BitCast<Iq, ulong>(value)));

    /// <summary>Exchanges I and Q.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Swap(Vector<float> x) => Vector.AsVectorSingle((Vector.AsVectorUInt64(x) << 32) | (Vector.AsVectorUInt64(x) >>> 32));
}
