using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text;
using Testbed.Mimo;

namespace Testbed.Captures.Npy;

/// <summary>
/// Writes a complex128 .npy file that grows along its first axis. After each flush it is a whole file, should the process die.
/// </summary>
internal sealed class NpyWriter : IDisposable
{
    private const int CountDigits = 19;

    private readonly FileStream file;
    private readonly byte[] header;
    private readonly int countAt;
    private readonly long itemValues;
    private long values;
    private bool closed;

    /// <summary>Starts an array of shape [0, ..itemShape], replacing any file at the path.</summary>
    public NpyWriter(string path, params ReadOnlySpan<int> itemShape)
    {
        var axes = itemShape.ToArray();
        itemValues = axes.Aggregate(1L, (product, axis) => product * axis);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(itemValues, nameof(itemShape));
        const string Opening = "{'descr': '<c16', 'fortran_order': False, 'shape': (";
        var text = $"{Opening}{new string(' ', CountDigits)}, {string.Join(", ", axes)}), }}";

        // The format wants the data to start at a multiple of 64 bytes.
        text = text.PadRight(((text.Length + 11 + 63) / 64 * 64) - 11) + "\n";
        header = [.. NpyHeader.Magic, 1, 0, (byte)text.Length, (byte)(text.Length >> 8), .. Encoding.ASCII.GetBytes(text)];
        countAt = 10 + Opening.Length;
        file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, 1 << 16);
        file.Position = header.Length;
        Flush();
    }

    /// <summary>Whole items written: the length of the first axis.</summary>
    public long Count => values / itemValues;

    /// <summary>Writes a whole array, given in C order.</summary>
    public static void Write(string path, ReadOnlySpan<int> shape, ReadOnlySpan<Complex> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(
            values.Length, shape.ToArray().Aggregate(1L, (product, axis) => product * axis), nameof(values));
        using var writer = new NpyWriter(path, shape[1..]);
        writer.Append(values);
    }

    /// <summary>Appends values in C order. An item may come in several calls.</summary>
    public void Append(params ReadOnlySpan<Complex> more)
    {
        Span<byte> bytes = stackalloc byte[16];
        foreach (var value in more)
        {
            BinaryPrimitives.WriteDoubleLittleEndian(bytes, value.Real);
            BinaryPrimitives.WriteDoubleLittleEndian(bytes[8..], value.Imaginary);
            file.Write(bytes);
            values++;
        }
    }

    /// <summary>Appends a matrix row by row.</summary>
    public void Append(ComplexMatrix matrix)
    {
        for (var r = 0; r < matrix.Rows; r++)
        {
            for (var c = 0; c < matrix.Columns; c++)
            {
                Append(matrix[r, c]);
            }
        }
    }

    /// <summary>Writes out the data, then the header that counts it.</summary>
    public void Flush()
    {
        file.Flush();
        Count.TryFormat(header.AsSpan(countAt, CountDigits), out _, provider: CultureInfo.InvariantCulture);
        RandomAccess.Write(file.SafeFileHandle, header, 0);
    }

    public void Dispose()
    {
        if (closed)
        {
            return;
        }

        closed = true;
        using (file)
        {
            Flush();
        }
    }
}
