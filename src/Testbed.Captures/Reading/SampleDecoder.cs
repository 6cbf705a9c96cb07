using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Testbed.Dsp;

namespace Testbed.Captures.Reading;

/// <summary>Turns stored samples into floats. An n-bit integer is divided by 2^(n−1), an unsigned one after subtracting as much.</summary>
internal static class SampleDecoder
{
    /// <summary>Decodes every component. It overwrites <paramref name="bytes"/>.</summary>
    public static void Decode(SampleType type, Span<byte> bytes, Span<float> values)
    {
        if (type.IsBigEndian)
        {
            Reverse(type.Bits, bytes);
        }

        switch (type.Kind, type.Bits)
        {
            case (NumberKind.Float, 32):
                MemoryMarshal.Cast<byte, float>(bytes).CopyTo(values);
                break;
            case (NumberKind.Float, _):
                TensorPrimitives.ConvertTruncating<double, float>(MemoryMarshal.Cast<byte, double>(bytes), values);
                break;
            case (_, 8):
                Scale<sbyte>(type, bytes, values);
                break;
            case (NumberKind.Signed, 16) when values.Length % 2 == 0:
                IqMath.FromInt16(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<float, Iq>(values));
                break;
            case (_, 16):
                Scale<short>(type, bytes, values);
                break;
            case (_, 32):
                Scale<int>(type, bytes, values);
                break;
            default:
                for (var i = 0; i < values.Length; i++)
                {
                    values[i] = (((sbyte)bytes[(3 * i) + 2] << 16) | (bytes[(3 * i) + 1] << 8) | bytes[3 * i]) / 8388608f;
                }

                break;
        }
    }

    /// <summary>Picks one channel out of interleaved components.</summary>
    public static void Deinterleave(ReadOnlySpan<float> values, bool isComplex, int channel, int channels, Span<Iq> samples)
    {
        var pairs = MemoryMarshal.Cast<float, Iq>(values);
        if (isComplex && channels == 1)
        {
            pairs.CopyTo(samples);
            return;
        }

        for (int i = 0, at = channel; i < samples.Length; i++, at += channels)
        {
            samples[i] = isComplex ? pairs[at] : new(values[at], 0);
        }
    }

    private static void Scale<T>(SampleType type, Span<byte> bytes, Span<float> values)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T>
    {
        var codes = MemoryMarshal.Cast<byte, T>(bytes);
        if (type.Kind == NumberKind.Unsigned)
        {
            TensorPrimitives.Xor(codes, T.MinValue, codes);
        }

        TensorPrimitives.ConvertTruncating<T, float>(codes, values);
        TensorPrimitives.Multiply(values, MathF.ScaleB(1, 1 - type.Bits), values);
    }

    private static void Reverse(int bits, Span<byte> bytes)
    {
        switch (bits)
        {
            case 16:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
                break;
            case 32:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
                break;
            default:
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
                break;
        }
    }
}
