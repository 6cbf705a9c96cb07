using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Testbed.Emulator.Hardware;

/// <summary>What converters and amplifiers do to samples, in place. Lengths are multiples of <see cref="Granule"/>.</summary>
internal static class Distortion
{
    /// <summary>The samples in the widest vector.</summary>
    public const int Granule = 8;

    /// <summary>Holds I and Q within full scale and, with <paramref name="bits"/> above 0, rounds them to that many bits.</summary>
    public static void Convert(Span<Iq> samples, int bits)
    {
        var levels = bits == 0 ? 1f : 1 << (bits - 1);
        var least = new Vector<float>(-levels);
        var most = new Vector<float>(bits == 0 ? 1 : levels - 1);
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

    private static Span<Vector<float>> Vectors(Span<Iq> samples) => MemoryMarshal.Cast<Iq, Vector<float>>(samples);

    /// <summary>Exchanges I and Q.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Swap(Vector<float> x) =>
        Vector.AsVectorSingle((Vector.AsVectorUInt64(x) << 32) | (Vector.AsVectorUInt64(x) >>> 32));
}
