using System.Text;

namespace Testbed.Captures.Arrays;

/// <summary>Writes a MATLAB version 5 file, which SciPy and Octave read too. size(x) is the shape, and a list is a column.</summary>
internal sealed class MatWriter(BinaryWriter writer)
{
    public const int MaxNameLength = 63;

    private const int DescriptionBytes = 116;
    private const int Utf16Type = 17;

    public static void Write(Stream stream, Variable.Fields variables)
    {
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by Testbed".PadRight(DescriptionBytes)));
        writer.Write(0L);
        writer.Write([0, 1, (byte)'I', (byte)'M']);
        foreach (var (name, value) in variables.Values)
        {
            new MatWriter(writer).WriteMatrix(name, value);
        }
    }

    private static int[] AtLeastTwoAxes(int[] shape) => shape.Length < 2 ? [shape.FirstOrDefault(1), 1] : shape;

    private void WriteMatrix(string name, Variable value)
    {
        writer.Write(MatType.Matrix);
        writer.Write(0);
        var start = writer.BaseStream.Position;
        WriteContent(name, value);
        var end = writer.BaseStream.Position;
        if (end - start > int.MaxValue)
        {
            throw new InputException("A variable is above the 2 GiB that a .mat file can hold. Export to a .h5 file.");
        }

        writer.BaseStream.Position = start - sizeof(int);
        writer.Write((int)(end - start));
        writer.BaseStream.Position = end;
    }

    private void WriteContent(string name, Variable value)
    {
        switch (value)
        {
            case Variable.Reals reals:
                WriteHeader(name, MatReader.DoubleClass, reals.Shape);
                WriteNumbers(reals.Shape, reals.Values.Length, index => reals.Values[index]);
                break;
            case Variable.Complexes numbers:
                WriteHeader(name, MatReader.DoubleClass | MatReader.ComplexFlag, numbers.Shape);
                WriteNumbers(numbers.Shape, numbers.Values.Length, index => numbers.Values[index].Real);
                WriteNumbers(numbers.Shape, numbers.Values.Length, index => numbers.Values[index].Imaginary);
                break;
            case Variable.Text text:
                // Readers disagree on how long a letter beyond 16 bits is.
                var letters = string.Concat(text.Value.EnumerateRunes().Select(letter => letter.IsBmp ? (char)letter.Value : '?'));
                WriteHeader(name, MatReader.CharClass, [Math.Min(1, letters.Length), letters.Length]);
                WriteElement(Utf16Type, Encoding.Unicode.GetBytes(letters));
                break;
            case Variable.Fields fields:
                WriteStructures(name, [fields]);
                break;
            case Variable.Items { Values.Count: > 0 } items when items.Values.All(item => item is Variable.Fields):
                WriteStructures(name, [.. items.Values.Cast<Variable.Fields>()]);
                break;
            case Variable.Items items:
                WriteHeader(name, MatReader.CellClass, [items.Values.Count]);
                foreach (var item in items.Values)
                {
                    WriteMatrix("", item);
                }

                break;
        }
    }

    private void WriteStructures(string name, Variable.Fields[] structures)
    {
        string[] names = [.. structures.SelectMany(structure => structure.Values.Keys).Distinct()];
        WriteHeader(name, MatReader.StructClass, [structures.Length]);

        // MATLAB wants the width of the names as a short element.
        writer.Write((sizeof(int) << 16) | MatType.Int32);
        writer.Write(MaxNameLength + 1);
        WriteElement(MatType.Int8, Encoding.ASCII.GetBytes(string.Concat(names.Select(field => field.PadRight(MaxNameLength + 1, '\0')))));
        foreach (var structure in structures)
        {
            foreach (var field in names)
            {
                WriteMatrix("", structure.Values.GetValueOrDefault(field) ?? new Variable.Reals([0, 0], []));
            }
        }
    }

    private void WriteHeader(string name, int flags, int[] shape)
    {
        WriteElement(MatType.UInt32, [.. BitConverter.GetBytes(flags), 0, 0, 0, 0]);
        WriteElement(MatType.Int32, [.. AtLeastTwoAxes(shape).SelectMany(BitConverter.GetBytes)]);
        WriteElement(MatType.Int8, Encoding.ASCII.GetBytes(name));
    }

    private void WriteNumbers(int[] shape, int count, Func<int, double> valueAt)
    {
        writer.Write(MatType.Double);
        writer.Write(count * sizeof(double));
        for (var index = 0; index < count; index++)
        {
            writer.Write(valueAt(NumericArray.FromColumnMajor(index, shape)));
        }
    }

    private void WriteElement(int type, byte[] bytes)
    {
        writer.Write(type);
        writer.Write(bytes.Length);
        writer.Write(bytes);
        writer.Write(new byte[-bytes.Length & 7]);
    }
}
