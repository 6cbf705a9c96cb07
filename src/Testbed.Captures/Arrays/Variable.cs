using System.Numerics;

namespace Testbed.Captures.Arrays;

/// <summary>A value that both a MATLAB file and an HDF5 file can hold.</summary>
internal abstract record Variable
{
    /// <summary>In C order. A single number has no axes.</summary>
    public sealed record Reals(int[] Shape, double[] Values) : Variable;

    /// <summary>In C order.</summary>
    public sealed record Complexes(int[] Shape, Complex[] Values) : Variable;

    public sealed record Text(string Value) : Variable;

    /// <summary>Values of any kinds and shapes.</summary>
    public sealed record Items(IReadOnlyList<Variable> Values) : Variable;

    /// <summary>Named values. The names must be MATLAB identifiers.</summary>
    public sealed record Fields(OrderedDictionary<string, Variable> Values) : Variable;

    public static Variable Number(double value) => new Reals([], [value]);
}
