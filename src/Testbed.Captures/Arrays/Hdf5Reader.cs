using System.Numerics;
using PureHDF;
using PureHDF.Filters;
using PureHDF.VOL.Native;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Arrays;

/// <summary>Lists the datasets of an HDF5 file. MATLAB's version 7.3 and Octave's -hdf5 are HDF5 with each array's axes reversed.</summary>
internal sealed class Hdf5Reader(CaptureFile file)
{
    private const int MaxDepth = 16;
    private const long MaxBytes = 16L * Limits.NpyValues;
    private const int FirstUserBlockBytes = 512;
    private const string MatlabClass = "MATLAB_class";
    private const string OctaveMark = "OCTAVE_NEW_FORMAT";

    private readonly List<StoredArray> arrays = [];
    private int objects;

    static Hdf5Reader() => H5Filter.Register(new BoundedDeflateFilter());

    private static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>The signature is at the start, or after a user block whose size is a power of two.</summary>
    public static bool Matches(CaptureFile file)
    {
        using var stream = file.Open();
        Span<byte> bytes = stackalloc byte[Signature.Length];
        for (var at = 0L; stream.CanSeek && at + bytes.Length <= file.Length; at = Math.Max(FirstUserBlockBytes, 2 * at))
        {
            stream.Position = at;
            stream.ReadExactly(bytes);
            if (bytes.SequenceEqual(Signature))
            {
                return true;
            }
        }

        return false;
    }

    public static List<StoredArray> List(CaptureFile file)
    {
        var reader = new Hdf5Reader(file);
        reader.WithFile(root => reader.ListGroup(root, "", "", 0));
        return reader.arrays;
    }

    private void WithFile(Action<NativeFile> use)
    {
        try
        {
            using var stream = file.Open();
            using var root = H5File.Open(stream, leaveOpen: true);
            use(root);
        }
        catch (Exception error) when (error is not InputException)
        {
            // PureHDF answers damage, and what it does not support, with exceptions of every type.
            throw file.Error(
                $"this HDF5 file is truncated or damaged, or uses a feature that is not read: "
                + $"{error.GetBaseException().Message.TrimEnd('.')}. "
                + "Save it again, with gzip compression or none.",
                error);
        }
    }

    /// <param name="path">The group's HDF5 path.</param>
    /// <param name="prefix">What comes before its members' names for the user.</param>
    private void ListGroup(IH5Group group, string path, string prefix, int depth)
    {
        foreach (var child in group.Children())
        {
            if (++objects > Limits.ArchiveMembers)
            {
                throw file.Error($"it holds more than the limit of {Limits.ArchiveMembers} objects. Save the one array by itself.");
            }

            // MATLAB keeps the insides of cells and objects in groups such as #refs#.
            if (child.Name is not ['#', .., '#'])
            {
                ListObject(child, $"{path}/{child.Name}", prefix + child.Name, depth);
            }
        }
    }

    private void ListObject(IH5Object item, string path, string name, int depth)
    {
        switch (item)
        {
            case IH5Group variable when variable.AttributeExists(OctaveMark) && variable.LinkExists("value"):
                ListOctaveValue(variable.Get("value"), $"{path}/value", name, depth);
                break;
            case IH5Group sparse when sparse.AttributeExists("MATLAB_sparse"):
                arrays.Add(StoredArray.Other(name, "a sparse matrix"));
                break;
            case IH5Group group when depth < MaxDepth:
                ListGroup(group, path, name + (group.AttributeExists(MatlabClass) ? "." : "/"), depth + 1);
                break;
            case IH5Dataset dataset:
                arrays.Add(Describe(dataset, path, name, dataset.AttributeExists(MatlabClass)));
                break;
            default:
                arrays.Add(StoredArray.Other(name, "a link or a type"));
                break;
        }
    }

    private void ListOctaveValue(IH5Object value, string path, string name, int depth)
    {
        if (value is IH5Dataset dataset)
        {
            arrays.Add(Describe(dataset, path, name, isFromMatlab: true));
        }
        else if (value is IH5Group members && depth < MaxDepth)
        {
            ListGroup(members, path, $"{name}.", depth + 1);
        }
    }

    private StoredArray Describe(IH5Dataset dataset, string path, string name, bool isFromMatlab)
    {
        if (dataset.AttributeExists("MATLAB_empty") || dataset.AttributeExists("OCTAVE_EMPTY_MATRIX"))
        {
            return StoredArray.Other(name, "nothing");
        }

        if (dataset.AttributeExists("MATLAB_int_decode") || dataset.AttributeExists("MATLAB_object_decode"))
        {
            return StoredArray.Other(name, "text, truth values or an object");
        }

        if (Hdf5Element.Of(dataset.Type) is not { } element)
        {
            return StoredArray.Other(name, dataset.Type.Class == H5DataTypeClass.Reference ? "a cell array" : "text or records");
        }

        if (dataset.Layout.Class == H5DataLayoutClass.VirtualStorage)
        {
            return StoredArray.Other(name, "references to other files");
        }

        long[] stored = [.. dataset.Space.Dimensions.Select(long.CreateSaturating)];
        var array = new StoredArray(name, isFromMatlab ? [.. Enumerable.Reverse(stored)] : stored)
        {
            Type = element.Real,
            IsComplex = element.Imaginary is not null,
            IsFromMatlab = isFromMatlab,
        };
        return array with { Fill = values => WithFile(root => Fill((NativeDataset)root.Dataset(path), array, element, values)) };
    }

    private void Fill(NativeDataset dataset, StoredArray array, Hdf5Element element, Complex[] values)
    {
        var size = dataset.Type.Size;
        var chunkValues = dataset.Layout.Class == H5DataLayoutClass.Chunked
            ? dataset.Layout.Chunks.Aggregate(1.0, (all, axis) => all * axis)
            : 0;
        if (Math.Max(values.Length, chunkValues) * size > MaxBytes)
        {
            throw file.Error($"its array, or one chunk of it, expands past the limit of {MaxBytes >> 30} GiB. Save a shorter part of it.");
        }

        var bytes = new byte[values.Length * size];
        dataset.Read(bytes.AsSpan());
        int[] shape = [.. array.Shape.Select(axis => (int)axis)];
        for (var index = 0; index < values.Length; index++)
        {
            values[array.IsFromMatlab ? NumericArray.FromColumnMajor(index, shape) : index] = element.Read(
                bytes.AsSpan(index * size, size));
        }
    }
}
