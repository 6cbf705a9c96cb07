using System.Runtime.InteropServices;
using PureHDF;

namespace Testbed.Captures.Arrays;

/// <summary>
/// Writes an HDF5 file as h5py would: complex numbers are records of r and i, and a list is a group with members 0, 1, ...
/// </summary>
internal static class Hdf5Writer
{
    public static void Write(Stream stream, Variable.Fields variables)
    {
        var file = new H5File();
        Fill(file, variables.Values);
        file.Write(stream, new(PreferCompactDatasetLayout: false, FieldNameMapper: field => field.Name.ToLowerInvariant()));
    }

    private static H5Group Fill(H5Group group, IEnumerable<KeyValuePair<string, Variable>> members)
    {
        foreach (var (name, value) in members)
        {
            group[name] = ToObject(value);
        }

        return group;
    }

    private static object ToObject(Variable value) => value switch
    {
        Variable.Reals { Shape: [] } number => number.Values[0],
        Variable.Reals reals => new H5Dataset(reals.Values, fileDims: Axes(reals.Shape)),
        Variable.Complexes numbers =>
            new H5Dataset(
                Array.ConvertAll(numbers.Values, number => new Parts(number.Real, number.Imaginary)), fileDims: Axes(numbers.Shape)),
        Variable.Text text => text.Value,
        Variable.Items { Values.Count: > 0 } items when items.Values.All(item => item is Variable.Text) =>
            items.Values.Select(item => ((Variable.Text)item).Value).ToArray(),
        Variable.Items items => Fill(new(), items.Values.Select((item, index) => KeyValuePair.Create($"{index}", item))),
        _ => Fill(new(), ((Variable.Fields)value).Values),
    };

    private static ulong[] Axes(int[] shape) => [.. shape.Select(axis => (ulong)axis)];

    [StructLayout(LayoutKind.Sequential)]
    private readonly struct Parts(double real, double imaginary)
    {
        public readonly double R = real;
        public readonly double I = imaginary;
    }
}
