using System.Numerics;
using System.Runtime.InteropServices;

namespace Testbed.Captures.Npy;

/// <summary>An array in C order: the last axis varies fastest.</summary>
internal sealed record NpyArray(int[] Shape, Complex[] Values);

/// <summary>Reads NumPy .npy files of complex, real or whole numbers, in either byte order and either axis order.</summary>
internal static class NpyReader
{
    /// <summary>Reads a whole array. Anything wrong with the file, a value that is not finite included, is an <see cref="InputException"/>.</summary>
    public static NpyArray Read(string path)
    {
        try
        {
            if (Directory.Exists(path))
            {
                throw new InputException($"{path} is a folder. Name a .npy file.");
            }

            using var file = File.OpenRead(path);
            return Read(file, path);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path} does not exist. Check the path.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path} cannot be read: {error.Message}", error);
        }
    }

    public static NpyArray Read(Stream stream, string name)
    {
        var header = NpyHeader.Read(stream, name);
        var count = header.Shape.Aggregate(1.0, (product, axis) => product * axis);
        if (!(count > 0))
        {
            throw new InputException($"{name} is empty: its shape is {header.ShapeText}. Save an array with values in it.");
        }

        if (count > Limits.NpyValues)
        {
            throw new InputException($"{name} has shape {header.ShapeText}, which is above the limit of {Limits.NpyValues} values. Save a shorter part of it.");
        }

        var needed = (long)count * header.ItemBytes;
        if (stream.CanSeek && stream.Length - stream.Position < needed)
        {
            throw Truncated(name, header, needed);
        }

        var array = new NpyArray([.. header.Shape.Select(axis => (int)axis)], new Complex[(int)count]);
        var block = new byte[4096 * header.ItemBytes];
        for (var done = 0; done < array.Values.Length;)
        {
            var bytes = block.AsSpan(0, Math.Min(4096, array.Values.Length - done) * header.ItemBytes);
            if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            {
                throw Truncated(name, header, needed);
            }

            for (; !bytes.IsEmpty; bytes = bytes[header.ItemBytes..], done++)
            {
                array.Values[header.FortranOrder ? FromFortran(done, array.Shape) : done] = Element(bytes[..header.ItemBytes], header);
            }
        }

        var bad = Array.FindIndex(array.Values, value => !Complex.IsFinite(value));
        return bad < 0 ? array : throw NotFinite(name, array, bad);
    }

    private static int FromFortran(int index, int[] shape)
    {
        var result = 0;
        foreach (var length in shape)
        {
            (index, var along) = Math.DivRem(index, length);
            result = (result * length) + along;
        }

        return result;
    }

    private static Complex Element(Span<byte> bytes, NpyHeader header) => header.Kind == 'c'
        ? new Complex(Number(bytes[..(bytes.Length / 2)], header), Number(bytes[(bytes.Length / 2)..], header))
        : Number(bytes, header);

    private static double Number(Span<byte> bytes, NpyHeader header)
    {
        if (header.Kind is 'i' or 'u')
        {
            return (double)new BigInteger(bytes, header.Kind == 'u', header.BigEndian);
        }

        if (header.BigEndian == BitConverter.IsLittleEndian)
        {
            bytes.Reverse();
        }

        return bytes.Length switch
        {
            2 => (double)MemoryMarshal.Read<Half>(bytes),
            4 => MemoryMarshal.Read<float>(bytes),
            _ => MemoryMarshal.Read<double>(bytes),
        };
    }

    private static InputException Truncated(string name, NpyHeader header, long needed) =>
        new($"{name} is truncated: shape {header.ShapeText} needs {needed} bytes of data. Copy or save it again.");

    private static InputException NotFinite(string name, NpyArray array, int index)
    {
        var value = array.Values[index];
        var position = new int[array.Shape.Length];
        for (var axis = position.Length - 1; axis >= 0; axis--)
        {
            (index, position[axis]) = Math.DivRem(index, array.Shape[axis]);
        }

        var what = double.IsNaN(value.Real) || double.IsNaN(value.Imaginary) ? "NaN" : "an infinite value";
        return new($"{name} holds {what} at [{string.Join(", ", position)}]. Replace or remove it.");
    }
}
