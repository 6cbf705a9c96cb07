using System.Numerics;
using System.Text;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Arrays;

/// <summary>
/// Lists the variables of a MATLAB file of version 5, 6 or 7. What lies in structures and cells is named as MATLAB would.
/// </summary>
internal sealed class MatReader
{
    public const int HeaderBytes = 128;
    public const int ComplexFlag = 0x800;
    public const int CellClass = 1;
    public const int StructClass = 2;
    public const int CharClass = 4;
    public const int DoubleClass = 6;

    private const int SparseClass = 5;
    private const int OpaqueClass = 17;
    private const int MaxDepth = 16;
    private const int MaxAxes = 32;

    // Structures and cells must be inflated to be listed.
    private const long MaxInflatedBytes = 2L << 30;

    // By class, from DoubleClass on.
    private static readonly NumberType[] NumericClasses =
    [
        new(NumberKind.Float, 8), new(NumberKind.Float, 4),
        new(NumberKind.Signed, 1), new(NumberKind.Unsigned, 1), new(NumberKind.Signed, 2), new(NumberKind.Unsigned, 2),
        new(NumberKind.Signed, 4), new(NumberKind.Unsigned, 4), new(NumberKind.Signed, 8), new(NumberKind.Unsigned, 8),
    ];

    private readonly CaptureFile file;
    private readonly bool isBigEndian;
    private readonly List<StoredArray> arrays = [];
    private long variableStart = HeaderBytes;
    private long variableEnd;
    private long inflatedBytes;

    private MatReader(CaptureFile file)
    {
        this.file = file;
        isBigEndian = file.ReadHead(HeaderBytes)[^1] == 'I';
    }

    /// <summary>The header ends in the version, 0x0100, and the letters MI, both in the file's byte order.</summary>
    public static bool Matches(ReadOnlySpan<byte> head) =>
        head.Length >= HeaderBytes && head[124..HeaderBytes] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    public static List<StoredArray> List(CaptureFile file) => new MatReader(file).ListAll();

    private List<StoredArray> ListAll()
    {
        while (variableStart < file.Length)
        {
            using var elements = new MatElements(file, variableStart, isBigEndian);
            if (variableStart + elements.StoredBytes > file.Length)
            {
                throw new EndOfStreamException();
            }

            ListMatrix(elements, null, 0);
            variableStart += elements.StoredBytes;
        }

        return arrays;
    }

    /// <param name="name">Null at the top, where a variable carries its own name.</param>
    /// <returns>Where the matrix ends.</returns>
    private long ListMatrix(MatElements elements, string? name, int depth)
    {
        var tag = elements.ReadTag();
        if (tag.Type != MatType.Matrix)
        {
            throw new InvalidDataException($"It has an element of type {tag.Type} where a variable should be.");
        }

        variableEnd = depth == 0 ? tag.End : variableEnd;
        if (tag.Bytes == 0)
        {
            Add(StoredArray.Other(name ?? "", "nothing"));
            return tag.End;
        }

        var flags = elements.ReadWords().FirstOrDefault();
        var matrixClass = (int)(flags & 0xFF);
        var shape = matrixClass == OpaqueClass ? [] : elements.ReadWords();
        var ownName = Encoding.UTF8.GetString(elements.ReadBytes());
        var array = new StoredArray(name ?? ownName, shape) { IsComplex = (flags & ComplexFlag) != 0, IsFromMatlab = true };
        if (array.Name.Length == 0)
        {
            // MATLAB keeps the insides of its objects in a last variable with no name.
            return tag.End;
        }

        if (shape.Length > MaxAxes)
        {
            throw new InvalidDataException($"A variable claims {shape.Length} axes.");
        }

        if (matrixClass is CellClass or StructClass && depth < MaxDepth)
        {
            CountInflated(elements.IsCompressed && depth == 0 ? tag.Bytes : 0);
            ListMembers(elements, array, matrixClass == StructClass, depth);
        }
        else
        {
            Add(Describe(array, matrixClass, elements.Position));
        }

        return tag.End;
    }

    private void ListMembers(MatElements elements, StoredArray parent, bool isStruct, int depth)
    {
        string[] fields = isStruct ? ReadFieldNames(elements) : [""];
        for (var index = 1; index <= parent.Count && fields.Length > 0; index++)
        {
            var structName = parent.Count == 1 ? parent.Name : $"{parent.Name}({index})";
            foreach (var field in fields)
            {
                var name = isStruct ? $"{structName}.{field}" : $"{parent.Name}{{{index}}}";
                elements.SkipTo(ListMatrix(elements, name, depth + 1));
            }
        }
    }

    private static string[] ReadFieldNames(MatElements elements)
    {
        var width = (int)Math.Clamp(elements.ReadWords().FirstOrDefault(), 1, int.MaxValue);
        return [.. elements.ReadBytes().Chunk(width).Select(name => Encoding.UTF8.GetString(name).Split('\0')[0])];
    }

    private StoredArray Describe(StoredArray array, int matrixClass, long valuesAt)
    {
        if (matrixClass < DoubleClass || matrixClass >= DoubleClass + NumericClasses.Length)
        {
            return StoredArray.Other(
                array.Name, matrixClass switch { CharClass => "text", SparseClass => "a sparse matrix", _ => "an object" });
        }

        var start = variableStart;
        var end = variableEnd;
        return array with
        {
            Type = NumericClasses[matrixClass - DoubleClass],
            Fill = values =>
            {
                using var elements = new MatElements(file, start, isBigEndian);
                elements.SkipTo(valuesAt);
                Fill(elements, array, values);
                elements.Finish(end);
            },
        };
    }

    private static void Fill(MatElements elements, StoredArray array, Complex[] values)
    {
        int[] shape = [.. array.Shape.Select(axis => (int)axis)];
        elements.ReadNumbers(values.Length, (index, real) => values[NumericArray.FromColumnMajor(index, shape)] = real);
        if (array.IsComplex)
        {
            elements.ReadNumbers(
                values.Length, (index, part) => values[NumericArray.FromColumnMajor(index, shape)] += new Complex(0, part));
        }
    }

    private void CountInflated(long bytes)
    {
        inflatedBytes += bytes;
        if (inflatedBytes > MaxInflatedBytes)
        {
            throw file.Error(
                $"its structures and cells expand past the limit of {MaxInflatedBytes >> 30} GiB. Save the one array by itself.");
        }
    }

    private void Add(StoredArray array)
    {
        if (arrays.Count == Limits.ArchiveMembers)
        {
            throw file.Error($"it holds more than the limit of {Limits.ArchiveMembers} arrays. Save the one array by itself.");
        }

        arrays.Add(array);
    }
}
