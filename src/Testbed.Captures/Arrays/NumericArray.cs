using System.Numerics;

namespace Testbed.Captures.Arrays;

/// <summary>An array with its axes as its author's language shows them. The values are in C order: the last axis varies fastest.</summary>
internal sealed record NumericArray(int[] Shape, Complex[] Values)
{
    /// <summary>Where the value at a position in column-major order (the first axis varies fastest) lies in C order.</summary>
    public static int FromColumnMajor(int index, ReadOnlySpan<int> shape)
    {
        var result = 0;
        foreach (var length in shape)
        {
            result = (result * length) + (index % length);
            index /= length;
        }

        return result;
    }

    /// <summary>Refuses NaN and infinity by position. <paramref name="name"/> opens the message.</summary>
    public void RequireFinite(string name)
    {
        var index = Array.FindIndex(Values, value => !Complex.IsFinite(value));
        if (index < 0)
        {
            return;
        }

        var isNaN = double.IsNaN(Values[index].Real) || double.IsNaN(Values[index].Imaginary);
        var position = new int[Shape.Length];
        for (var axis = position.Length - 1; axis >= 0; axis--)
        {
            position[axis] = index % Shape[axis];
            index /= Shape[axis];
        }

        var what = isNaN ? "NaN" : "an infinite value";
        throw new InputException($"{name} holds {what} at [{string.Join(", ", position)}], counting from 0. Replace or remove it.");
    }
}
