using System.Numerics;
using Testbed.Captures.Arrays;

namespace Testbed.Captures.Npy;

/// <summary>Reads NumPy .npy files of complex, real or whole numbers, in either byte order and either axis order.</summary>
internal static class NpyReader
{
    /// <summary>Reads a file's only array. Anything wrong with the file is an <see cref="InputException"/>.</summary>
    public static NumericArray Read(string path)
    {
        var file = ArrayFile.Open(path);
        return file.Read(file.Choose(null, "a variable's name", _ => { }));
    }

    /// <param name="variable">The array's name within its file, if it has one.</param>
    /// <param name="path">Opens messages.</param>
    public static StoredArray Describe(string variable, string path, Func<Stream> open)
    {
        using var stream = open();
        var header = NpyHeader.Read(stream, path);
        if (header.OtherContent is { } content)
        {
            return StoredArray.Other(variable, content);
        }

        return new(variable, header.Shape)
        {
            Type = header.Type,
            IsComplex = header.IsComplex,
            Fill = values => Fill(values, path, open),
        };
    }

    private static void Fill(Complex[] values, string path, Func<Stream> open)
    {
        using var stream = open();
        var header = NpyHeader.Read(stream, path);
        int[] shape = [.. header.Shape.Select(axis => (int)axis)];
        var type = header.Type;
        ValueBlocks.Read(stream, values.Length, header.ItemBytes, (index, bytes) =>
        {
            var imaginary = header.IsComplex ? type.Read(bytes[type.Bytes..]) : 0;
            values[header.FortranOrder ? NumericArray.FromColumnMajor(index, shape) : index] = new(type.Read(bytes), imaginary);
        });
        if (stream.ReadByte() >= 0)
        {
            throw new InputException(
                $"{path} holds more than its one array, as when numpy.save is called twice on a file. Save each by itself.");
        }
    }
}
