using System.Numerics;
using Testbed.Captures.Reading;

namespace Testbed.Captures.Arrays;

/// <summary>One variable of an array file, before its values are read.</summary>
/// <param name="Name">As --variable takes it. The array of a .npy file has none.</param>
/// <param name="Shape">As its author's language shows it.</param>
internal sealed record StoredArray(string Name, long[] Shape)
{
    public NumberType Type { get; init; }

    public bool IsComplex { get; init; }

    /// <summary>True where it comes from MATLAB or Octave, which drop last axes of length 1.</summary>
    public bool IsFromMatlab { get; init; }

    /// <summary>Fills the values in C order. Null where the variable does not hold plain numbers.</summary>
    public Action<Complex[]>? Fill { get; init; }

    /// <summary>What it holds in place of plain numbers, such as "text".</summary>
    public string? OtherContent { get; init; }

    /// <summary>The number of values, as a double so that no header can overflow it.</summary>
    public double Count => Shape.Aggregate(1.0, (product, axis) => product * axis);

    public string ShapeText => $"[{string.Join(", ", Shape)}]";

    public static StoredArray Other(string name, string content) => new(name, []) { OtherContent = content };

    public override string ToString() => $"{Warnings.Quote(Name)} {(OtherContent is null ? ShapeText : $"({OtherContent})")}";
}
